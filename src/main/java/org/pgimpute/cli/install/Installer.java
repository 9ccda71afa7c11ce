package org.pgimpute.cli.install;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationInfo;
import org.flywaydb.core.api.MigrationState;
import org.flywaydb.core.api.callback.BaseCallback;
import org.flywaydb.core.api.callback.Context;
import org.flywaydb.core.api.callback.Event;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.pgimpute.cli.server.Endpoint;
import org.pgimpute.cli.server.Queries;

/** Installs, upgrades or repairs pgimpute in one database. */
public final class Installer {
    private static final int OLDEST_POSTGRES = 14;

    /**
     * What an install did.
     *
     * @param obstacle why there is only the catalog; null if the functions are there too
     */
    public record Outcome(
            int migrations, boolean jarRepaired, @Nullable Refusal obstacle) {}

    private final Endpoint endpoint;
    private final String migrations;
    private final Supplier<ServerJar> jar;

    public Installer(Endpoint endpoint) {
        this(endpoint, "classpath:org/pgimpute/migrations", ServerJar::bundled);
    }

    Installer(Endpoint endpoint, String migrations, Supplier<ServerJar> jar) {
        this.endpoint = endpoint;
        this.migrations = migrations;
        this.jar = jar;
    }

    /** Installs all that the server can run, and lets the roles use it. */
    public Outcome install(List<String> roles) throws SQLException {
        return install(roles, true);
    }

    /** Installs the catalog without trying PL/Java; functions that are already there are still upgraded. */
    public Outcome installCatalog(List<String> roles) throws SQLException {
        return install(roles, false);
    }

    private Outcome install(List<String> roles, boolean wantFunctions) throws SQLException {
        try (Connection connection = endpoint.connect()) {
            requireSupported(connection.getMetaData().getDatabaseMajorVersion());
            Schema schema = new Schema(connection);
            CitusWorkers workers = CitusWorkers.of(connection).orElse(null);
            boolean hasFunctions = Installation.inTurn(connection, () -> {
                schema.requireChangeable();
                Grants.requireRoles(connection, roles);
                return schema.hasFunctions();
            });
            Optional<Refusal> obstacle = wantFunctions || hasFunctions
                    ? enablePlJava(workers)
                    : Optional.of(new Refusal("0A000", "PL/Java was not asked for", "Run pgimpute install to add it."));

            ServerJar classes = obstacle.isEmpty() ? jar.get() : null;
            Outcome outcome = Installation.inTurn(connection, () -> {
                // Another install may have had its turn meanwhile.
                schema.requireChangeable();
                if (obstacle.isPresent() && schema.hasFunctions()) {
                    throw obstacle.get();
                }
                int applied = migrate(connection, classes);
                Grants.add(connection, roles);
                if (classes != null) {
                    Grants.extendToJava(connection);
                }
                return new Outcome(applied, classes != null && classes.put(connection), obstacle.orElse(null));
            });
            // A worker's class path needs the schema, which it has only once the coordinator has committed.
            boolean provided = classes != null
                    && workers != null
                    && Installation.inTurn(connection, () -> workers.provide(classes));
            if (classes != null && workers != null) {
                workers.distributeFunctions();
            }
            return provided && outcome.migrations == 0 ? new Outcome(0, true, null) : outcome;
        }
    }

    private Optional<Refusal> enablePlJava(@Nullable CitusWorkers workers) throws SQLException {
        Optional<Refusal> obstacle = workers == null ? Optional.empty() : workers.obstacle();
        if (obstacle.isEmpty()) {
            obstacle = PlJava.enable(endpoint);
        }
        if (obstacle.isEmpty() && workers != null) {
            workers.enablePlJava();
        }
        return obstacle;
    }

    static void requireSupported(int postgres) {
        if (postgres < OLDEST_POSTGRES) {
            throw new Refusal(
                    "0A000",
                    "the server is PostgreSQL " + postgres,
                    "Upgrade it to " + OLDEST_POSTGRES + " or later, or use pgimpute run on an exported file.");
        }
    }

    private int migrate(Connection connection, @Nullable ServerJar classes) throws SQLException {
        FluentConfiguration configuration = Flyway.configure()
                .dataSource(Installation.within(connection))
                .loggers("slf4j")
                .schemas("impute")
                .locations(migrations + "/catalog")
                // The functions come after later catalog versions on a server that gains PL/Java.
                .outOfOrder(true)
                .group(true)
                .placeholderReplacement(false);
        if (classes != null) {
            configuration
                    .locations(migrations + "/catalog", migrations + "/functions")
                    .callbacks(new JarWithMigrations(classes));
        }
        try {
            Flyway flyway = configuration.load();
            for (MigrationInfo applied : flyway.info().applied()) {
                if (applied.getState() == MigrationState.FUTURE_SUCCESS
                        || applied.getState() == MigrationState.MISSING_SUCCESS) {
                    throw Schema.newer("the migration " + applied.getScript());
                }
            }
            return flyway.migrate().migrationsExecuted;
        } catch (FlywayException failure) {
            throw failed(failure);
        }
    }

    private static Refusal failed(FlywayException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SQLException error) {
                boolean rights = "42501".equals(error.getSQLState());
                return new Refusal(
                        String.valueOf(error.getSQLState()),
                        "the install failed and was rolled back: " + Queries.message(error),
                        rights
                                ? "Connect as a role that may create a schema in this database."
                                : "Mend that and run pgimpute install again.");
            }
        }
        return new Refusal(
                "55000",
                "the install was refused: " + failure.getMessage(),
                "If the schema came from an unreleased build, run pgimpute uninstall first.");
    }

    /** Puts the jar in within the migrations' transaction, so that a failed upgrade keeps the old jar too. */
    private static final class JarWithMigrations extends BaseCallback {
        private final ServerJar classes;

        JarWithMigrations(ServerJar classes) {
            this.classes = classes;
        }

        @Override
        public boolean supports(Event event, Context context) {
            return event == Event.BEFORE_EACH_MIGRATE;
        }

        @Override
        public void handle(Event event, Context context) {
            try {
                classes.put(context.getConnection());
            } catch (SQLException failure) {
                throw new FlywayException(failure);
            }
        }
    }
}
