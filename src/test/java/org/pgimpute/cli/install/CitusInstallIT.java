package org.pgimpute.cli.install;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.pgimpute.cli.Invocation;
import org.pgimpute.testing.Checks;
import org.pgimpute.testing.CitusCluster;
import org.pgimpute.testing.Database;

/** A server that has pgimpute, and later becomes the coordinator of a cluster. */
class CitusInstallIT {
    @Test
    void installSetsUpTheWorkerAndUninstallClearsIt() {
        try (CitusCluster cluster = new CitusCluster(
                        first -> Invocation.on(first, "install").succeeded());
                Database worker = cluster.startNode()) {
            Database coordinator = cluster.coordinator();
            cluster.addWorker(CitusCluster.port(worker));
            coordinator.execute("CREATE TABLE t AS SELECT id, 2 * id AS y FROM generate_series(1, 9) id");
            coordinator.execute("SELECT create_distributed_table('t', 'id')");
            String estimate = "estimate t --variable y --format json";
            assertThat(Invocation.on(coordinator, estimate).refusal()).contains("08006", "pgimpute install");
            assertThat(Invocation.on(worker, "install").refusal()).contains("this is a Citus worker");

            Invocation.on(coordinator, "install").succeeded();
            Checks.assertRow(Invocation.on(coordinator, estimate).rows().get(0), "estimate", 10);
            Checks.assertClose(
                    coordinator
                            .value(
                                    "SELECT (impute.mean(impute.rollup(s))).estimate FROM (SELECT impute.regression(y, ARRAY[id], 1) AS s FROM t GROUP BY id OFFSET 0) q")
                            .getAsDouble(),
                    10);

            Invocation.on(coordinator, "uninstall").succeeded();
            assertThat(
                            worker.rows(
                                    "SELECT FROM pg_namespace WHERE nspname = 'impute' UNION ALL SELECT FROM sqlj.jar_repository"))
                    .isEmpty();
        }
    }
}
