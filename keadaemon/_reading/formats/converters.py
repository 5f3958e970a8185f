"""Formats that a configured command turns into text."""

import os
import selectors
import subprocess
from contextlib import ExitStack
from pathlib import Path

from keadaemon._errors import UnreadableError
from keadaemon._processes.scratch import Scratch, scratch_folder
from keadaemon._reading.content import ConverterError, ReadOptions
from keadaemon._reading.draft import Draft, squeeze
from keadaemon._reading.file_types import SCANNED_PDF, sniff
from keadaemon._reading.limits import text_too_large
from keadaemon._reading.text.decoding import decode

_PLACEHOLDER = "{}"
_MESSAGE_BYTES = 2000
_MESSAGE_LENGTH = 200


def convert(extension: str, data: bytes, options: ReadOptions) -> Draft:
    """Run the extension's command on a copy of the file, and take what it prints."""
    command = dict(options.converters)[extension]
    with ExitStack() as stack:
        try:
            scratch = stack.enter_context(scratch_folder())
            # A fixed name: the file's own could be taken for an option.
            copy = Path(
                scratch.path, "document" + (".pdf" if extension == SCANNED_PDF else extension)
            )
            copy.write_bytes(data)
        except OSError as error:
            raise ConverterError(
                f"cannot make a temporary copy for converter {command[0]}: {error.strerror}; "
                "make room in the temporary folder, or name another in TMPDIR"
            ) from None
        try:
            output = _run(command, copy, scratch, options)
        except OSError as error:
            raise ConverterError(
                f"converter {command[0]} could not be run: {error.strerror}; "
                "install it or correct the configuration"
            ) from None
    if found := sniff(output):
        raise ConverterError(f"converter {command[0]} printed {found} data; it must print text")
    if not output.strip():
        raise UnreadableError(f"empty: converter {command[0]} printed no text")
    return Draft(decode(output, options))


def _run(command: tuple[str, ...], copy: Path, scratch: Scratch, options: ReadOptions) -> bytes:
    takes_path = any(_PLACEHOLDER in argument for argument in command)
    arguments = [argument.replace(_PLACEHOLDER, str(copy)) for argument in command]
    pipe = subprocess.PIPE
    with (
        open(os.devnull if takes_path else copy, "rb") as source,
        subprocess.Popen(
            arguments,
            stdin=source,
            stdout=pipe,
            stderr=pipe,
            pass_fds=(scratch.lock,),
            # A converter that is killed cannot remove its own temporary files either.
            env=os.environ | {"TMPDIR": scratch.path},
        ) as process,
    ):
        try:
            output, complaint = _collect(process, options)
        except BaseException:
            process.kill()
            raise
    if status := process.returncode:
        how = f"exit status {status}" if status > 0 else f"signal {-status}"
        said = squeeze(complaint.decode(errors="replace").replace(str(copy), "the file"))
        said = "".join(filter(str.isprintable, said))[-_MESSAGE_LENGTH:]
        raise ConverterError(f"converter {command[0]} failed with {how}: {said or 'no message'}")
    return output


def _collect(process: subprocess.Popen[bytes], options: ReadOptions) -> tuple[bytes, bytes]:
    """All of standard output, and the end of standard error, read as they come."""
    assert process.stdout
    assert process.stderr
    output, complaint = bytearray(), bytearray()
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ, output)
        selector.register(process.stderr, selectors.EVENT_READ, complaint)
        while selector.get_map():
            for key, _ in selector.select():
                if chunk := os.read(key.fd, 1 << 16):
                    key.data.extend(chunk)
                else:
                    selector.unregister(key.fileobj)
            del complaint[:-_MESSAGE_BYTES]
            if len(output) > options.max_text_bytes:
                raise text_too_large(options)
    return bytes(output), bytes(complaint)
