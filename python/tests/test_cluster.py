"""Studies on a cluster of separate processes."""

import os
import signal

import cascade_fit
import numpy as np
from distributed import Client, LocalCluster, WorkerPlugin

STUDY = {"masses": [500, 350, 200, 100], "events": 30, "toys": 12, "draws": 200, "seed": 5}


class DieOnce(WorkerPlugin):
    """Kills the first worker that finishes a task, before it can hand over the result."""

    def __init__(self, marker):
        self.marker = marker

    def transition(self, key, start, finish, **_):
        if finish == "memory" and not self.marker.exists():
            self.marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)


def test_a_cluster_gives_the_same_study_also_when_a_worker_dies(tmp_path):
    chain = cascade_fit.Chain("2+2+2")
    alone = chain.study(**STUDY)
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        spread = chain.study(**STUDY, client=client)
        client.register_plugin(DieOnce(tmp_path / "died"))
        disturbed = chain.study(**STUDY, client=client)
    assert (tmp_path / "died").exists()
    for study in (spread, disturbed):
        assert study.to_dict() == alone.to_dict()
        np.testing.assert_array_equal(study.values, alone.values)
