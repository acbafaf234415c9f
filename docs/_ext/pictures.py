"""Games that are drawn while the manual is built, so that none goes stale, and printed tables."""

import json
import os
import re
from pathlib import Path
from types import SimpleNamespace

from docutils.nodes import literal_block
from docutils.parsers.rst.directives.images import Image
from stories import STORY, told

import ctp_lab
from ctp_lab.pictures.scene import Prospect
from ctp_lab.pictures.sketch import png
from ctpcore import Registry, branches, from_document

WIDEST_PLAIN_TABLE = 88


class Game(Image):
    """A plugin file's game on an instance file, or else on the last counterexample told above."""

    optional_arguments = 1
    final_argument_whitespace = False

    def run(self):
        env = self.state.document.settings.env
        page = env.doc2path(env.docname)
        plugin_file, *instance_file = files = [env.relfn2path(a)[1] for a in self.arguments]
        for file in files:
            env.note_dependency(file)
        [plugin] = Registry().load_file(plugin_file)
        if instance_file:
            instance, parameters = ctp_lab.load(*instance_file).instance, {}
        else:
            above = page.read_text(encoding="utf-8").splitlines(keepends=True)[: self.lineno]
            *_, story = STORY.finditer("".join(above))
            instance, parameters = told(story)
        games = list(branches(plugin, instance, **parameters))
        picture = png(SimpleNamespace(instance=instance, games=games), plugin.name)
        return _shown(self, picture, "-".join(Path(file).stem for file in files))


class Hardest(Image):
    """The instance in the certificate of a lower bound."""

    def run(self):
        env = self.state.document.settings.env
        env.note_dependency(file := env.relfn2path(self.arguments[0])[1])
        instance = from_document(json.loads(Path(file).read_bytes())["instance"])
        return _shown(self, png(Prospect(instance), ""), Path(file).stem)


def _shown(directive, content, name):
    env = directive.state.document.settings.env
    (picture := Path(env.doctreedir, f"{name}.png")).write_bytes(content)
    folder = env.doc2path(env.docname).parent
    directive.arguments = [Path(os.path.relpath(picture, folder)).as_posix()]
    directive.options = {"width": "520px", "align": "center"} | directive.options
    return Image.run(directive)


def _mark_tables(app, doctree):
    """Printed tables must not wrap, as other output does."""
    for block in doctree.findall(literal_block):
        if max(map(len, re.findall("─+", block.astext())), default=0) > WIDEST_PLAIN_TABLE:
            block["classes"].append("wide-table")


def setup(app):
    app.connect("doctree-read", _mark_tables)
    app.add_directive("game", Game)
    app.add_directive("hardest", Hardest)
    return {"parallel_read_safe": False}
