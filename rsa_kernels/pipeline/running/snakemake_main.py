"""`python -m snakemake`, less the time that goes to looking for garbage and to idle waiting at its end."""

import gc
import threading


def main() -> None:
    gc.disable()
    from snakemake import cli

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    try:
        cli.main()
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # It would wake the scheduler, up to a second after its last job.
                thread.cancel()
        gc.freeze()  # Python would search all modules for garbage as it ends.


if __name__ == "__main__":
    main()
