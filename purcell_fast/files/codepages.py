"""Bytes into text. A bad byte becomes a stray character in its own line, and spoils no other."""

import re

from purcell_fast.errors import InputError
from purcell_fast.text import unicode_form, with_plain_ends

# Western, Greek, Japanese, Chinese, Korean, traditional Chinese and Cyrillic, as Windows writes them; DOS; old Macs.
_CODE_PAGES = ["cp1252", "cp1253", "cp932", "gbk", "cp949", "cp950", "euc-jp", "cp1251", "cp850", "mac-roman"]
# A log has too few words for a library's statistics, but a right decoding shows what logs are made of.
_TELLING = re.compile(
    r"(?<=[\d (\[])°(?![^\0-\x7f])|\b[φαθ][ _]?\d|[（(][°度도]|角度|각도|[時时][間间]|시간|[関关關][節节]|관절|град"
)


def _encoding(data: bytes) -> str:
    sample = b"\n".join(line[:2000] for line in data.splitlines() if not line.isascii())[:50_000]
    texts = {name: sample.decode(name, "replace") for name in ["utf-8", *_CODE_PAGES]}
    scores = {name: len(_TELLING.findall(text)) for name, text in texts.items()}
    if max(scores.values()):
        return max(scores, key=scores.__getitem__)
    if 2 * texts["utf-8"].count("\ufffd") <= sum(not char.isascii() for char in texts["utf-8"]):
        return "utf-8"
    # Western words hold no runs of such bytes.
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_CODE_PAGES[2:-2]).best():
            return best.encoding
    return "cp1252"


def text_of(source: str, data: bytes) -> str:
    # Without any zero byte, what looks like the mark of UTF-16 is noise on the wire.
    form = unicode_form(data) if 0 in data[:400] else None
    try:
        text = data.decode(form or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(form or _encoding(data), "replace")
    # A logger that loses power leaves zeros at the end.
    text = text.rstrip("\0")
    if text.count("\0") > 2 + len(text) // 200:
        raise InputError(f"{source}: not a text file. Save it as plain text (from a spreadsheet: as CSV).")
    return with_plain_ends(text.replace("\0", "\ufffd"))
