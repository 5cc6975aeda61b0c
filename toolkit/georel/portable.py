"""What Windows asks of file names and of command lines, where it differs from other systems."""

import re
import shlex
import subprocess
import sys

WINDOWS = sys.platform == "win32"
LONGEST_WINDOWS_PATH = 259  # MAX_PATH, less the zero that ends it
DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def is_device_name(name: str) -> bool:
    """Tell whether Windows keeps this name for a device, so that no file or folder can have it."""
    return bool(DEVICE_NAME.fullmatch(name))


def command_lines(arguments: list[str]) -> dict[str, str]:
    """Return a command as it is typed on this system, under "". If PowerShell needs another form, that is added."""
    if not WINDOWS:
        return {"": " ".join(map(_for_unix, arguments))}
    lines = {"": " ".join(map(_for_cmd, arguments))}
    if any(re.search(r'[$`"]', argument) for argument in arguments):
        lines["PowerShell"] = " ".join(map(_for_powershell, arguments))
    return lines


def _for_unix(argument: str) -> str:
    if re.fullmatch(r"[\w./:=+-]+", argument):
        return argument
    if not re.search(r'[$`"\\!]', argument):  # in double quotes it can be pasted into Windows as well
        return f'"{argument}"'
    return shlex.quote(argument)


def _for_cmd(argument: str) -> str:
    if re.fullmatch(r"[\w./\\:=+-]+", argument):
        return argument
    # list2cmdline escapes quotes and backslashes, but adds the outer quotes only if there is a space.
    return '"' + subprocess.list2cmdline([" " + argument]).removeprefix('" ')


def _for_powershell(argument: str) -> str:
    if not re.search(r'[$`"]', argument):
        return _for_cmd(argument)
    return "'" + argument.replace("'", "''") + "'"
