"""Parsing XML as a stream, without entity declarations, deep nesting or endless tags."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from ctp_plugins.reading.source import LONGEST_LINE, is_legible, legible, open_text
from ctpcore import InputError

MOST_NESTING = 100
BLOCK = 2**18


def text_blocks(location: str, encoding: str | None, strict: bool = True) -> Iterator[str]:
    """A file's text. Bytes that cannot be decoded are an error, or else are replaced."""
    with open_text(location, encoding) as text:
        line, block = 1, text.read(BLOCK).lstrip()
        while block:
            for offset, content in enumerate(block.split("\n")) if not is_legible(block) else ():
                if strict:
                    legible(content.strip(), line + offset)
            yield block if strict else block.encode(errors="replace").decode()
            line, block = line + block.count("\n"), text.read(BLOCK)


class XmlReader:
    """Subclasses see each element, without its prefix. No DTD is ever fetched."""

    def __init__(self) -> None:
        self._parser = parser = expat.ParserCreate()
        # From 2.6 on, Expat puts off a long tag, which would then seem up to twice as long.
        if hasattr(parser, "SetReparseDeferralEnabled"):
            parser.SetReparseDeferralEnabled(False)
        self._depth = 0
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._refuse_entities
        if type(self).text is not XmlReader.text:
            parser.CharacterDataHandler = self.text

    def start(self, tag: str, given: dict[str, str]) -> None:
        """An element opens, with these attributes."""

    def text(self, content: str) -> None:
        """A piece of the text inside the open element."""

    def end(self, tag: str) -> None:
        """An element closes."""

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def _refuse_entities(self, *_: object) -> None:
        raise InputError("it declares XML entities, which are not allowed")

    def _start(self, name: str, given: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise self.fault(f"elements nest deeper than the limit of {MOST_NESTING}")
        self.start(name.rpartition(":")[2], given)

    def _end(self, name: str) -> None:
        self._depth -= 1
        self.end(name.rpartition(":")[2])

    def read(self, blocks: Iterable[str | bytes]) -> None:
        pending, reached = 0, -1
        try:
            for block in blocks:
                self._parser.Parse(block)
                if self._parser.CurrentByteIndex > reached:
                    pending, reached = 0, self._parser.CurrentByteIndex
                elif (pending := pending + len(block)) > LONGEST_LINE:
                    raise self.fault(
                        f"a tag is longer than the limit of {LONGEST_LINE:,} characters"
                    )
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise InputError(f"line {error.lineno}: bad XML: {cause}") from None
        except LookupError as error:
            raise InputError(f"bad XML: {error}") from None
