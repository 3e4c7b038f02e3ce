import signal

from distributed import Client, LocalCluster

from examples.logs_with_dask import Request, log, start_pool, summarise
from tests.examples.scripts import run_script

LINE = '192.0.2.7 - - [03/Mar/2025:09:15:02 +0100] "GET /{page} HTTP/1.1" {status} {size}\n'


def test_both_formats_are_read(engine):
    text = "\n" + LINE.format(page='\\"', status=200, size=5) + "\n"
    text += LINE.format(page="", status=304, size='- "-" "Lynx/2.9"').rstrip()
    assert log.parse(text) == [
        Request("192.0.2.7", "03/Mar/2025:09:15:02 +0100", 'GET /" HTTP/1.1', 200, 5),
        Request("192.0.2.7", "03/Mar/2025:09:15:02 +0100", "GET / HTTP/1.1", 304, 0),
    ]
    assert log.parse("") == []


def test_a_cluster_counts_many_files_and_sends_errors_back(tmp_path):
    for number in range(8):
        text = LINE.format(page="", status=200, size=10) * number + LINE.format(page="", status=404, size=number)
        (tmp_path / f"{number}.log").write_text(text, "utf-16" if number % 2 else "utf-8", newline="\r\n")
    (tmp_path / "bad.log").write_text("".join(LINE.format(page="", status=s, size=1) for s in (200, "OK")))
    paths = [*sorted(map(str, tmp_path.glob("*.log"))), str(tmp_path / "gone.log")]
    log.parse("")  # a grammar that has been compiled must pickle too
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    # The scheduler serves health pages even with no dashboard, so those get a free port on loopback.
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **loopback) as cluster, Client(cluster):
        requests, sizes, (bad, gone) = summarise(paths)
    assert (requests, sizes) == ({200: 28, 404: 8}, {200: 280, 404: 28})
    assert str(bad).splitlines()[0] == f"{tmp_path / 'bad.log'}:2:61: expected status, found 'OK'"
    assert gone == f"cannot read {tmp_path / 'gone.log'}: No such file or directory"


def test_the_workers_leave_ctrl_c_to_the_script():
    handler = signal.getsignal(signal.SIGINT)
    with start_pool(1) as pool:
        assert pool.apply(signal.getsignal, [signal.SIGINT]) == signal.SIG_IGN
    assert signal.getsignal(signal.SIGINT) == handler


def test_the_script_counts_good_files_and_reports_bad_ones():
    status, output, errors = run_script("logs_with_dask", "data/access.log", "data/means.ops")
    assert [line.split() for line in output.splitlines()] == [
        ["200", "2", "requests", "6,000", "bytes"],
        ["304", "1", "requests", "0", "bytes"],
        ["404", "1", "requests", "153", "bytes"],
    ]
    assert (status, errors.splitlines()[0]) == (1, "data/means.ops:1:12: expected '[', found 'of'")
