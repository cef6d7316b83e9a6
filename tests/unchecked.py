from unittest.mock import patch

# For tests that read hundreds of made-up values and look only at the rows. The physical check changes no row, has
# tests of its own, and takes several times as long as the reading to look for the cause of an absurd value.
without_the_physical_check = patch("workbench.auditing.plausibility.warn", lambda points: None)
