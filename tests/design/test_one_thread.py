from contextvars import copy_context

from threadpoolctl import threadpool_info, threadpool_limits

from purcell_fast.design.one_thread import one_thread


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_searches_that_overlap_leave_blas_as_it_was():
    (first, here), (second, there) = ((one_thread(), copy_context()) for _ in range(2))
    with threadpool_limits(2, "blas"):
        here.run(first.__enter__)
        there.run(second.__enter__)
        here.run(first.__exit__, None, None, None)
        assert blas_threads() == {1}
        there.run(second.__exit__, None, None, None)
        assert blas_threads() == {2}
