from pathlib import Path

import numpy as np

from batch.orders import convert
from rotate_about_point.batch.formats.obj import Obj


def test_an_edit_that_does_not_read_back_as_turned_is_not_published(monkeypatch):
    Path("a.obj").write_text("v 0 0 0\nv 4 0 0\nv 4 2 0\nf 1 2 3\n")
    write = Obj.write
    monkeypatch.setattr(Obj, "write", lambda self, _, *rest: write(self, np.eye(4), *rest))
    result = convert("a.obj", "b.obj")
    assert "does not read back as turned" in result.error
    assert not Path("b.obj").exists()
