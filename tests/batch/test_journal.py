import os

from rotate_about_point.batch.job.journal import Journal


def test_a_journal_keeps_up_with_what_other_jobs_add(tmp_path):
    files = [tmp_path / f"{name}.blend" for name in ("a long name", "b", "c")]
    reader, writer = Journal(tmp_path / "job.jsonl"), Journal(tmp_path / "job.jsonl")
    for file in files:
        file.write_text(f"old {file.name}")
    writer.begin(list(map(os.path.realpath, files)))
    for done, file in enumerate(files):
        assert list(map(reader.has_turned, files)) == [place < done for place in range(3)]
        (new := tmp_path / "new").write_text(f"new {file.name}")
        with writer.replacing(file, new):
            new.replace(file)
    writer.begin([os.path.realpath(files[1])])
    assert list(map(reader.has_turned, files)) == [True, False, True]
