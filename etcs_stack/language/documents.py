"""Whole files of forms or of flat fields, to bytes; and bytes to such a file."""

import io
import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Final

from etcs_stack.errors import InputError
from etcs_stack.files import Document, FileError, parse_yaml_stream
from etcs_stack.language.decoder import decode_message, decode_telegram
from etcs_stack.language.encoder import encode_message, encode_telegram, telegram_bits
from etcs_stack.language.errors import EncodeError
from etcs_stack.language.form import from_form, to_form
from etcs_stack.language.model import Message
from etcs_stack.language.reading import read_message, read_telegram
from etcs_stack.language.version import V2_0, VERSIONS, SystemVersion
from etcs_stack.language.views import Kind, encode_fields

FORMAT: Final = 1
LONG_TELEGRAM: Final = 830  # user bits (Subset-036)


class FileEncoder:
    """Encodes what a text holds: lines of JSON with `fields`, or YAML forms."""

    def __init__(
        self,
        version: SystemVersion | None = None,
        kind: Kind | None = None,
        force: bool = False,
        user_bits: int | None = None,
    ) -> None:
        self._version, self._kind, self._force, self._user_bits = version, kind, force, user_bits

    def encode(self, text: str, source: str) -> Iterator[bytes]:
        """The bytes of each message or telegram. Raises FileError at the first that is wrong."""
        numbered = enumerate(map(str.strip, text.split("\n")), 1)
        lines = [(n, line) for n, line in numbered if line and not line.startswith(("#", "//"))]
        first = lines[0][1] if lines else ""
        if first.startswith("{") and ('"fields"' in first or '"hex"' in first):
            for number, line in lines:
                try:
                    yield self._json_line(line)
                except InputError as error:
                    raise FileError(source, number, str(error)) from None
            return
        documents = [each for each in parse_yaml_stream(text, source) if each.data]
        if not documents:
            raise FileError(source, None, "there is nothing to encode")
        for document in documents:
            yield from self._forms(document)

    def _forms(self, document: Document) -> Iterator[bytes]:
        several = isinstance(document.data, list)
        for index, form in enumerate(document.data if several else [document.data]):
            try:
                yield self._form(form)
            except EncodeError as error:
                path = (index, *error.path) if several else error.path
                raise document.error(path, str(error)) from None

    def _form(self, form: object) -> bytes:
        if not isinstance(form, dict):
            raise EncodeError('a form is a mapping that starts with "message:" or "telegram:"')
        keys = {str(key).lower(): key for key in form}
        rest = dict(form)
        if str(rest.pop(keys.get("format", "format"), FORMAT)) != str(FORMAT):
            raise EncodeError(f"only format {FORMAT} is known", ["format"])
        version = self._named_version(rest.pop(keys.get("system_version", ""), None)) or V2_0
        if self._kind in ("balise", "loop") and not keys.keys() & {"telegram", "message"}:
            rest["telegram"] = self._kind
        item = from_form(rest, version, force=self._force)
        if isinstance(item, Message):
            self._check_kind("radio")
            return encode_message(item, version)
        forced = self._force or str(form.get(keys.get("force"))).lower() in ("true", "yes")
        return self._telegram(encode_telegram(item), telegram_bits(item), forced)

    def _json_line(self, line: str) -> bytes:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(record, dict) or not isinstance(record.get("fields"), list):
            raise InputError('there is no list of "fields" to encode')
        version = self._version or self._named_version(record.get("version"))
        data, version = self._fields(record["fields"], version)
        radio = record["fields"][0][0].upper() == "NID_MESSAGE"
        reading = read_message(data, version, tolerant=True) if radio else read_telegram(data)
        used = len(data) * 8 if reading.fault else sum(f.bits for f in reading.root.fields())
        if radio:
            self._check_kind("radio")
        else:
            data = self._telegram(data, used, forced=True)
        return data if self._user_bits else _with_padding_of(record.get("hex"), data, used, radio)

    def _fields(
        self, fields: list[Any], version: SystemVersion | None
    ) -> tuple[bytes, SystemVersion]:
        """Where no version is named, the fields show theirs: they follow its layouts only."""
        for candidate in () if version else (V2_0, *VERSIONS):
            with suppress(EncodeError):
                return encode_fields(fields, candidate), candidate
        return encode_fields(fields, version or V2_0, self._force), version or V2_0

    def _named_version(self, name: object) -> SystemVersion | None:
        if name is None:
            return self._version
        try:
            version = SystemVersion.parse(str(name))
        except ValueError as error:
            raise EncodeError(str(error), ["system_version"]) from None
        if self._version not in (None, version):
            cause = f"is {version}, but {self._version} was asked for"
            raise EncodeError(cause, ["system_version"])
        return version

    def _telegram(self, data: bytes, used: int, forced: bool) -> bytes:
        kind: Kind = "loop" if data[1:2] >= b"\x80" else "balise"
        self._check_kind(kind)
        room = self._user_bits or (LONG_TELEGRAM if kind == "balise" and not forced else used)
        if used > room:
            raise EncodeError(f"the telegram needs {used} bits, but there are {room} user bits")
        return data.ljust(((self._user_bits or 0) + 7) // 8, b"\xff")

    def _check_kind(self, kind: Kind) -> None:
        if self._kind not in (None, kind):
            raise EncodeError(f"this is of the kind {kind}, but {self._kind} was asked for")


def _with_padding_of(original: object, data: bytes, used: int, radio: bool) -> bytes:
    """Padding is in no field. While the fields are unchanged, the decoded bytes supply it."""
    try:
        model = bytes.fromhex(str(original))
    except ValueError:
        return data
    if len(model) < len(data) or (radio and len(model) > len(data)):
        return data
    old, new = (int.from_bytes(each) >> len(each) * 8 - used for each in (model, data))
    return model if old == new else data


def form_text(data: bytes, version: SystemVersion, kind: Kind) -> str:
    """A YAML document that encodes to the same fields. Raises DecodeError."""
    from ruamel.yaml import YAML

    item = decode_message(data, version) if kind == "radio" else decode_telegram(data)
    head = {"format": FORMAT} | ({"system_version": str(version)} if kind == "radio" else {})
    yaml, text = YAML(pure=True), io.StringIO()
    yaml.explicit_start, yaml.allow_unicode, yaml.width = True, False, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(head | to_form(item, version), text)
    return text.getvalue()
