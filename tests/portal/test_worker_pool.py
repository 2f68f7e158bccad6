"""A worker outlives the loss of the broker just after one of its processes has died."""

import os
from types import SimpleNamespace

from kombu.asynchronous import Hub

from portal.celery import AsynPool


def test_a_dead_process_that_is_still_in_the_pool_is_watched_again_on_reconnecting():
    sentinel, other_end = os.pipe()
    child, pool, hub = SimpleNamespace(_popen=SimpleNamespace(sentinel=sentinel)), AsynPool.__new__(AsynPool), Hub()
    pool._track_child_process(child, hub)
    os.close(other_end)
    pool._untrack_child_process(child, hub)  # as on hearing of its death, which may be too early to reap it
    assert not hub.readers
    pool._track_child_process(child, hub)
    assert list(hub.readers) == [child._sentinel_poll]
    pool._untrack_child_process(child, hub)
    os.close(sentinel)
    hub.close()
