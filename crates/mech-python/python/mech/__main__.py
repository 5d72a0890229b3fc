"""The `mech` command, which here takes `.py` scenes as well."""

import signal
import sys
import traceback
from pathlib import Path

from . import _native
from ._load import Prepared, prepare


def _read_python(path: Path, data_dirs: list[Path]) -> Prepared:
    try:
        return prepare(path, data_dirs)
    except _native.MechError:
        raise
    except Exception as error:
        raise _native.InputError(_own_traceback(error)) from error


def _own_traceback(error: Exception) -> str:
    """The traceback from the scene's first line on."""
    frames, package = error.__traceback__, Path(__file__).parent
    while frames and Path(frames.tb_frame.f_code.co_filename).parent == package:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()


def main() -> None:
    """Runs the command with the process's arguments, and exits with its status."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Standard output carries the report, so what a scene prints goes to standard error.
    sys.stdout = sys.stderr
    sys.exit(_native.main(["mech", *sys.argv[1:]], _read_python))


if __name__ == "__main__":
    main()
