"""The process behind `co2-workbench` and `python -m workbench`. It is ready for Ctrl-C before it imports the rest."""

import os
import signal
import sys


def _stop(*_: object) -> None:
    # An exception would not do: libraries swallow it, or pass it on as an error of their own.
    # Nothing needs unwinding, because files are written only while Ctrl-C is held back.
    try:
        for worker in getattr(sys.modules.get("multiprocessing"), "active_children", list)():
            os.kill(worker.pid, signal.SIGTERM)
        if os.isatty(2):
            os.write(2, b"\n")  # for the prompt, after a bar
    finally:
        os._exit(130)


def _unless_of_the_disk(unraisable: "sys.UnraisableHookArgs") -> None:
    # A library's half-written file fails a second time when it is collected. The first failure has been reported.
    if not isinstance(unraisable.exc_value, OSError):
        sys.__unraisablehook__(unraisable)


def main() -> None:
    """Prepares the process, and runs the command."""
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is for a script's background job
        signal.signal(signal.SIGINT, _stop)
    sys.unraisablehook = _unless_of_the_disk
    # After a Ctrl-C, joblib's tracker removes what the workers shared. It need not say so.
    quiet = "ignore:resource_tracker:UserWarning"
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, (os.environ.get("PYTHONWARNINGS"), quiet)))

    # CoolProp then loads in 0.3 s and not in 3, and gives the same numbers for the imposed phases that we ask for.
    # It holds for the whole process, so the library must not set it for a user who has uses of their own for CoolProp.
    os.environ["COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"] = "1"

    from workbench.cli import main as command
    from workbench.cli.pipes import outlasting_readers

    with outlasting_readers():
        command.main()


if __name__ == "__main__":
    main()
