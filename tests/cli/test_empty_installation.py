import shutil
import sqlite3
from contextlib import closing

from tests.support.databases import installed
from tests.support.tools import labuncert


def test_validating_an_empty_installation_warns_that_it_may_be_the_wrong_one(tmp_path):
    installed(tmp_path / "lab")
    for _run in range(2):  # the first leaves a record, which is no laboratory's data
        done = labuncert("validate", data_dir=tmp_path / "lab")
        assert (done.returncode, "LABUNCERT_DATA_DIR" in done.stderr) == (0, True)
    (tmp_path / "export.csv").write_text("test,time,value\nGlucose,2025-01-01,5.1\n")
    labuncert("import", tmp_path / "export.csv", data_dir=tmp_path / "lab")
    assert labuncert("validate", data_dir=tmp_path / "lab").stderr == ""


def test_a_command_that_has_ended_leaves_all_its_data_in_the_one_database_file(tmp_path):
    (tmp_path / "export.csv").write_text("test,time,value\nGlucose,2025-01-01,5.1\n")
    labuncert("import", tmp_path / "export.csv", data_dir=installed(tmp_path / "lab"))
    copy = shutil.copy(tmp_path / "lab" / "labuncert.sqlite3", tmp_path)
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT value FROM iqc_result").fetchall() == [(5.1,)]
