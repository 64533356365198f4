import fuzz_files


def test_no_damaged_file_ends_in_a_traceback():
    assert [report for _, report in fuzz_files.faults(400, seed=0)] == []
