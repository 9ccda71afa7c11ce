package org.pgimpute.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

/** One database and the means to log in to it. Without a password, the driver looks in {@code .pgpass}. */
public final class Endpoint {
    private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

    static {
        // The driver logs a URL that it cannot parse, password included.
        DRIVER_LOG.setLevel(Level.OFF);
    }

    private final Map<String, String> properties;

    private Endpoint(Map<String, String> properties) {
        this.properties = Map.copyOf(properties);
    }

    static Endpoint loopback(int port, String password) {
        return of(null, Map.of("PGHOST", "127.0.0.1", "PGPORT", Integer.toString(port)))
                .as("postgres", password)
                .database("postgres");
    }

    /** The database of a JDBC or {@code postgresql://} URL; the PG* variables supply what it leaves out. */
    public static Endpoint of(@Nullable String url, Map<String, String> environment) {
        return new Endpoint(ConnectionSettings.read(url, environment));
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    public Endpoint database(String name) {
        return with("PGDBNAME", name);
    }

    public Endpoint as(String user, String password) {
        return with("user", user).with("password", password);
    }

    private Endpoint with(String key, String value) {
        Map<String, String> changed = new HashMap<>(properties);
        changed.put(key, value);
        return new Endpoint(changed);
    }

    private String get(String key) {
        return properties.getOrDefault(key, "");
    }

    /** A connection that the end of the program cuts. */
    public Connection connect() throws SQLException {
        Connection connection = new Driver().connect(jdbcUrl(), new Properties());
        if (connection == null) {
            throw ConnectionSettings.malformedUrl();
        }
        return OpenConnections.add(connection);
    }

    public DataSource dataSource() {
        PGSimpleDataSource source = new PGSimpleDataSource() {
            @Override
            public Connection getConnection() throws SQLException {
                return connect();
            }
        };
        source.setUrl(jdbcUrl());
        return source;
    }

    /** Holds the password: never print it. */
    public String jdbcUrl() {
        return "jdbc:postgresql://" + this + "?"
                + properties.entrySet().stream()
                        .filter(entry -> !entry.getKey().startsWith("PG"))
                        .map(entry -> encode(entry.getKey()) + "=" + encode(entry.getValue()))
                        .sorted()
                        .collect(Collectors.joining("&"));
    }

    /** The PG* variables that lead psql, or pgimpute, to this database. */
    public Map<String, String> environment() {
        return ConnectionSettings.asVariables(properties);
    }

    /** Hosts, ports and database, without the credentials. */
    @Override
    public String toString() {
        String[] hosts = get("PGHOST").split(",", -1);
        String[] ports = get("PGPORT").split(",", -1);
        List<String> addresses = new ArrayList<>();
        for (int i = 0; i < hosts.length; i++) {
            boolean bareIpv6 = hosts[i].contains(":") && !hosts[i].startsWith("[");
            addresses.add((bareIpv6 ? "[" + hosts[i] + "]" : hosts[i]) + ":" + ports[Math.min(i, ports.length - 1)]);
        }
        return String.join(",", addresses) + "/" + encode(get("PGDBNAME"));
    }
}
