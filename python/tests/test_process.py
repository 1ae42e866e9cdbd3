"""What the module does to the interpreter around it."""

# Circles within circles, compared segment by segment: hours of work that finds no row.
ENDLESS = """
    import os, signal, threading, time
    import geopandas, lssgis, shapely

    circles = geopandas.GeoSeries([shapely.Point(0, 0).buffer(100 + n, 32).exterior for n in range(4000)])
    slowly = dict(d=0.01, filters="none", refine="brute", threads=2)

    def threads():
        return len(os.listdir("/proc/self/task"))

    def wait_for_threads(count):
        while threads() > count:
            time.sleep(0.05)
"""


def test_ctrl_c_ends_the_work_and_leaves_no_file(fresh_python, tmp_path):
    fresh_python(
        ENDLESS
        + """
    signal.signal(signal.SIGINT, signal.default_int_handler)
    lssgis.read(circles)
    before = threads()
    # The timer's thread can run only if the GIL is released.
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        lssgis.buffer(circles, output="pairs.csv", **slowly)
        raise SystemExit("it was not interrupted")
    except KeyboardInterrupt:
        wait_for_threads(before)
    """
    )
    assert not list(tmp_path.iterdir())


def test_closing_a_stream_ends_the_work_and_an_open_one_allows_an_exit(fresh_python):
    fresh_python(
        ENDLESS
        + """
    lssgis.read(circles)
    before = threads()
    reader = lssgis.buffer(circles, stream=True, **slowly)
    assert threads() > before
    reader.close()
    wait_for_threads(before)
    left_open = lssgis.buffer(circles, stream=True, **slowly)
    """
    )


def test_a_forked_child_can_join(fresh_python):
    fresh_python("""
        import os, warnings
        import lssgis, pyarrow

        warnings.simplefilter("ignore", DeprecationWarning)
        points = pyarrow.table({"x": range(1000, 101_000), "y": [500] * 100_000, "n": range(100_000)})
        lssgis.read(points, output="points.shp")
        work = lambda: lssgis.join("points.shp", points, d=1, output=f"{os.getpid()}.parquet", threads=3)
        work()
        reader = lssgis.buffer(points, d=50, stream=True)
        if os.fork() == 0:
            work()
            try:
                reader.read_all()
            except pyarrow.ArrowException as error:
                reader.close()
                os._exit("fork" not in str(error))
            os._exit(1)
        assert os.wait()[1] == 0
        assert reader.read_next_batch().num_columns == 2
    """)


def test_it_needs_only_pyarrow_and_catches_no_signal(fresh_python):
    fresh_python("""
        import sys
        sys.modules.update(dict.fromkeys(["numpy", "pandas", "geopandas", "shapely"]))
        import pyarrow, signal

        def caught():
            line = next(line for line in open("/proc/self/status") if line.startswith("SigCgt"))
            return [number for number in signal.Signals if int(line.split()[1], 16) >> (number - 1) & 1]

        before = caught()
        import lssgis
        lssgis.nearest("POINT(0 0)", lssgis.read("POINT(3 4)"), output="a.csv")
        assert open("a.csv").read().endswith(",5.0\\n") and caught() == before
    """)


def test_a_file_that_is_cut_short_is_an_error(fresh_python):
    fresh_python("""
        import os
        import lssgis, pyarrow

        lssgis.read(pyarrow.table({"x": range(1000, 301_000), "y": [500] * 300_000}), output="points.shp")
        reader = lssgis.read("points.shp", stream=True)
        os.truncate("points.shp", 100)
        try:
            reader.read_all()
            raise SystemExit("nothing was noticed")
        except pyarrow.ArrowException as error:
            assert "points.shp: it was cut short" in str(error)
    """)
