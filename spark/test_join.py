"""join.py under spark-submit, with two executor processes on loopback. LSSGIS names the binary."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pyspark
import pytest

import join
import lssgis_job
import lssgis_parts

ROOT = Path(__file__).resolve().parent.parent
LSSGIS = Path(os.environ.get("LSSGIS", ROOT / "target/debug/lssgis")).absolute()
SPARK_HOME = Path(pyspark.__file__).parent
JOB = ["buffer", "houses.shp", "lines.shp", "--d", "50"]

# Logs its calls. The first time it gets shard 2, it writes some rows and then kills the task that started it.
DYING_ONCE = """#!{python}
import json, os, signal, subprocess, sys
with open({log!r}, "a") as log:
    log.write(json.dumps(sys.argv[1:]) + "\\n")
if "--shard=2/4" in sys.argv and not os.path.exists({mark!r}):
    open({mark!r}, "w").close()
    rows = subprocess.check_output([{lssgis!r}, *sys.argv[1:]])
    os.write(1, rows[: len(rows) // 2] + b"9" * (3 << 20))
    os.kill(os.getppid(), signal.SIGKILL)
    sys.exit(1)
os.execv({lssgis!r}, ["lssgis", *sys.argv[1:]])
"""


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    """The fixtures, in a working folder whose name a shell would take apart."""
    folder = shutil.copytree(ROOT / "fixtures", tmp_path / "a b;$(c)'#", ignore=shutil.ignore_patterns("*.lssidx"))
    monkeypatch.chdir(folder)


def submit(job, shards=4, binary=LSSGIS):
    command = [SPARK_HOME / "bin/spark-submit", "--master", "local-cluster[2,1,1024]"]
    for setting in ("ui.enabled=false", "master.rest.enabled=false", "driver.host=127.0.0.1", "task.maxFailures=2"):
        command += ["--conf", f"spark.{setting}"]
    command += [ROOT / "spark/join.py", "--lssgis", binary, "--shards", str(shards), "--out", "out", "--", *job]
    spark = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_HOME": str(SPARK_HOME), "PYSPARK_PYTHON": sys.executable}
    # spark-submit merges the driver's stderr into its own stdout.
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, env=os.environ | spark, text=True, timeout=300, **merged)


def lssgis(*arguments):
    return subprocess.check_output([LSSGIS, *arguments], text=True)


def parts():
    return sorted(Path("out").glob("part-*"))


def names():
    return sorted(file.name for file in Path("out").iterdir())


def assert_parts_add_up(job):
    header, _, rows = lssgis(*job, "--no-index").partition("\n")
    pieces = [part.read_text().partition("\n") for part in parts()]
    assert {piece[0] for piece in pieces} == {header}
    assert "".join(piece[2] for piece in pieces) == rows != ""


def begin(job=JOB, shards=2, binary_hash="a"):
    return lssgis_parts.begin(LSSGIS, lssgis_job.parse(LSSGIS, job), shards, Path("out").absolute(), binary_hash)


def complete(job=JOB, **options):
    """A whole run with no Spark."""
    run = begin(job, **options)
    for shard in run.missing(LSSGIS):
        run.write_part(LSSGIS, shard, "1")
    run.finish(LSSGIS)


def test_a_killed_task_then_a_rerun_then_a_changed_input(tmp_path):
    log, mark, binary = tmp_path / "calls", tmp_path / "killed", tmp_path / "dying once"
    binary.write_text(DYING_ONCE.format(python=sys.executable, log=str(log), mark=str(mark), lssgis=str(LSSGIS)))
    binary.chmod(0o755)

    def work_done():
        done = submit(JOB, binary=binary)
        assert done.returncode == 0 and Path("out/_SUCCESS").exists(), done.stdout
        assert_parts_add_up(JOB)
        calls = [json.loads(line) for line in log.read_text().splitlines()]
        log.unlink()
        shards = sorted(word.removeprefix("--shard=") for call in calls for word in call if word.startswith("--shard"))
        return [Path(call[-1]).name for call in calls if call[0] == "index"], shards

    assert work_done() == (["houses.shp", "lines.shp"], ["1/4", "2/4", "2/4", "3/4", "4/4"])
    assert names() == ["_SUCCESS", "_job.json", *(f"part-0000{n}.csv" for n in range(4))]

    parts()[2].unlink()
    assert work_done() == ([], ["3/4"])

    for extension in ("shp", "shx", "dbf"):
        shutil.copy(f"roads.{extension}", f"lines.{extension}")
    assert work_done() == (["lines.shp"], ["1/4", "2/4", "3/4", "4/4"])


def test_a_failing_shard_fails_the_job_in_lssgis_words():
    complete()
    job = [*JOB, "--left-id", "owner"]
    message = subprocess.run([LSSGIS, *job], capture_output=True, text=True).stderr.strip().rpartition("houses.shp")[2]
    done = submit(job, shards=2)
    reported = [line for line in done.stdout.splitlines() if line.startswith("error: shard ")]
    assert done.returncode == 1 and "owner" in message
    assert len(reported) == 1 and reported[0].endswith(message), done.stdout
    assert names() == ["_job.json"]


def test_the_total_around_a_literal_is_summed(capsys):
    job = ["buffer", "houses.shp", f"LINESTRING({'500000 5000000, ' * 30}501400 5000900)", "-d200", "--emit", "total"]
    complete(job, binary_hash=hashlib.sha256(LSSGIS.read_bytes()).hexdigest())
    join.main(["--lssgis", str(LSSGIS), "--shards", "2", "--out", "out", "--", *job])
    assert capsys.readouterr().out == lssgis(*job)
    assert all(int(part.read_text()) > 0 for part in parts())


@pytest.mark.parametrize(
    "job",
    [
        ["nearest", "-qk2", "--ties", "houses.shp", "--right-fields=ref", "hydrants.geojson"],
        ["buffer", "--distance", "30", "--boundary", "houses.shp", "--crs", "roads.prj"],
        ["range", "houses.shp", "--bbox", "-1,-1,501000,5001000", "--format", "tsv"],
        ["convert", "houses.shp", "-", "--format", "csv"],
    ],
)
def test_a_job_means_the_same_in_another_working_folder(job, monkeypatch, tmp_path):
    run = begin(job)
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir(tmp_path)
        for shard in run.missing(LSSGIS):
            run.write_part(LSSGIS, shard, "1")
    assert_parts_add_up(job)


@pytest.mark.parametrize("extension", sorted(set(lssgis_job.EXTENSIONS.values())))
def test_each_part_is_a_whole_file_of_its_format(extension):
    complete(["convert", "roads.shp", "--format", extension])
    assert [part.suffix for part in parts()] == [f".{extension}"] * 2
    assert sum(json.loads(lssgis("info", "--json", part))["features"] for part in parts()) == 12


@pytest.mark.parametrize("change", [{"job": [*JOB, "--boundary"]}, {"shards": 1}, {"binary_hash": "b"}])
def test_another_job_keeps_no_part(change):
    complete()
    assert begin([*JOB, "--threads", "1", "--memory", "1G"]).missing(LSSGIS) == []
    begin(**change)
    assert parts() == [] and not Path("out/_SUCCESS").exists()


@pytest.mark.parametrize("name", ["houses.dbf", "lines.PRJ", "roads.prj"])
def test_a_companion_rewritten_with_its_old_size_and_date_keeps_no_part(name):
    Path("lines.prj").rename("lines.PRJ")
    job = [*JOB, "--left-crs", "roads.prj"]
    complete(job)
    before = Path(name).stat()
    Path(name).write_bytes(Path(name).read_bytes())
    os.utime(name, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert begin(job).missing(LSSGIS) == [0, 1]


def test_no_part_comes_from_an_input_changed_in_mid_run_or_from_a_straggler():
    run = begin()
    Path("lines.cpg").unlink()
    with pytest.raises(lssgis_job.JobError, match=r"lines\.cpg changed"):
        run.write_part(LSSGIS, 0, "1")
    run = begin()
    begin([*JOB, "--boundary"])
    with pytest.raises(lssgis_job.JobError, match="cannot make"):
        run.write_part(LSSGIS, 0, "1")
    assert parts() == []


def test_parts_that_are_not_ours_to_remove_stay():
    complete()
    with pytest.raises(lssgis_job.JobError, match="reads a part"):
        begin(["convert", "out/part-00000.csv"])
    Path("out/_job.json").unlink()
    with pytest.raises(lssgis_job.JobError, match="something else wrote"):
        begin()
    assert len(parts()) == 2


def test_sidecars_are_built_with_the_reading_options():
    Path("wells.csv").write_text("a,b\n500000,5000000\n")
    job = ["nearest", "wells.csv", "sheet.isif", "--x-column", "a", "--y-column", "b", "--isif-closed", "line"]
    lssgis("index", "sheet.isif")
    join.ensure_sidecars(LSSGIS, lssgis_job.parse(LSSGIS, job))
    stats = json.loads(subprocess.run([LSSGIS, *job, "--stats"], capture_output=True).stderr.splitlines()[-1])
    assert stats["right_index"] == "rtree"
    left = json.loads(lssgis("info", "--json", "wells.csv", "--x-column", "a", "--y-column", "b"))
    assert left["index"]["state"] == "fresh"


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ([], "must start with"),
        (["index", "houses.shp"], "must start with"),
        ([*JOB, "-qopairs.csv"], "leave --output out"),
        ([*JOB, "--shard=1/2"], "leave --shard out"),
        ([*JOB, "--format", "shapefile"], "cannot be written as shapefile"),
        ([*JOB, "--emit", "all"], "invalid value 'all'"),
        (["buffer", "-", "lines.shp", "--d", "5"], "cannot read stdin"),
        (["range", "houses.shp", "--windows", "-"], "cannot read stdin"),
        (["convert", "houses.shp", "houses.csv"], "leave OUT out"),
        (["nearest", "absent.shp"], "absent.shp"),
    ],
)
def test_refusals_leave_the_folder_alone(job, message):
    with pytest.raises(SystemExit, match=message):
        join.main(["--lssgis", str(LSSGIS), "--shards", "2", "--out", "out", "--", *job])
    assert not Path("out").exists()
