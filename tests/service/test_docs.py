"""The manual's links lead somewhere, and the files and make targets that it names exist."""

import re
import unittest
from collections.abc import Iterator
from pathlib import Path

from support import run

DOCS = sorted(Path("docs").rglob("*.md"))
PAGES = [Path("README.md"), *DOCS, *sorted(Path("tests").rglob("README.md"))]
MAN_PAGES = sorted(Path("man").iterdir())
FOLDERS = [".ci", "debian", "docs", "etc", "include", "man", "src", "systemd", "tests"]
FILES = [path for folder in FOLDERS for path in Path(folder).rglob("*") if path.is_file()]
GROUPS = sorted(Path("src").iterdir())
# A page may name a source file as an #include does, or from the group that its section is about.
ROOTS = [Path(), Path("src"), Path("include"), *GROUPS]
FIRST_FOLDERS = {*FOLDERS, *(group.name for group in GROUPS)}
SOURCE_SUFFIXES = (".c", ".h", ".js", ".mk", ".py")

CODE_BLOCK = re.compile(r"(?ms)^ *```.*?^ *```$")
CODE = re.compile(r"`[^`]+`")
LINK = re.compile(r"\]\(([^)\s]+)\)")
PLACEHOLDER = re.compile(r"NAME|PATH")


def prose(page: Path) -> str:
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def code(page: Path) -> str:
    """Returns a page's blocks and spans of code, with a line end after each."""
    blocks = CODE_BLOCK.findall(page.read_text(encoding="utf-8"))
    return "\n".join([*blocks, *CODE.findall(prose(page))]).replace("`", "")


def anchors(page: Path) -> set[str]:
    """Returns the anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page: Path) -> Iterator[tuple[Path, str]]:
    """Yields the file and the anchor, which may be empty, of each link within the project."""
    for link in LINK.findall(CODE.sub("", prose(page))):
        if "://" not in link:
            name, _, anchor = link.partition("#")
            yield (page.parent / name if name else page).resolve(), anchor


def file_names(text: str) -> Iterator[str]:
    """Yields the words that name a source file, or a path in one of the project's folders."""
    for word in re.findall(r"[\w./*@-]*[\w/*]", text):
        first, slash, _ = word.partition("/")
        is_source = word.endswith(SOURCE_SUFFIXES) and first not in ("", "build")
        if (is_source or (slash and first in FIRST_FOLDERS)) and not PLACEHOLDER.search(word):
            yield word


def exists(name: str) -> bool:
    if "/" not in name:
        return any(path.match(name) for path in FILES)
    return any(any(root.glob(name.rstrip("/"))) for root in ROOTS)


class Docs(unittest.TestCase):
    maxDiff = None

    def test_links_lead_to_a_file_and_a_heading(self) -> None:
        found = [(page, file, anchor) for page in PAGES for file, anchor in links(page)]
        self.assertIn("safe-outputs", [anchor for _, _, anchor in found])
        broken = [
            f"{page}: {file}#{anchor}"
            for page, file, anchor in found
            if not file.exists() or (anchor and anchor not in anchors(file))
        ]
        self.assertEqual(broken, [])

    def test_the_readme_lists_every_page(self) -> None:
        listed = {file for file, _ in links(Path("README.md"))}
        self.assertEqual([page for page in DOCS if page.resolve() not in listed], [])

    def test_named_files_exist(self) -> None:
        found = [(page, name) for page in PAGES for name in file_names(code(page))]
        self.assertIn("tests/demo", [name for _, name in found])
        self.assertEqual([f"{page}: {name}" for page, name in found if not exists(name)], [])

    def test_pages_that_other_files_name_exist(self) -> None:
        """Comments, messages, man pages, units and tests name a page by its path from the root."""
        found = [
            (file, name.decode())
            for file in FILES
            if file.suffix != ".pyc"
            for name in re.findall(rb"\bdocs/[\w/-]+\.md", file.read_bytes().replace(b"\\-", b"-"))
        ]
        self.assertTrue({file for file, _ in found} & set(MAN_PAGES))
        self.assertEqual([f"{file}: {name}" for file, name in found if not exists(name)], [])

    def test_named_make_targets_exist(self) -> None:
        rules = run("env", "-u", "MAKEFLAGS", "make", "--print-data-base", "-n", "clean")
        targets = set(re.findall(r"(?m)^([\w-]+):", rules))
        named = {
            word
            for page in PAGES
            for words in re.findall(r"\bmake((?: [a-z][\w-]*)+)", code(page))
            for word in words.split()
            if not PLACEHOLDER.search(word)
        }
        self.assertIn("bench", named)
        self.assertEqual(named - targets, set())
