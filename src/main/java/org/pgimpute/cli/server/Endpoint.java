package org.pgimpute.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeSet;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

/** One database and the means to log in to it. Without a password, the driver looks in {@code .pgpass}. */
public final class Endpoint {
    private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");
    private static final Pattern URI =
            Pattern.compile("postgres(?:ql)?://(?:([^:@/?]*)(?::([^/?]*))?@)?([^@/?]*)(?:/([^?@]*))?(?:\\?(.*))?");
    private static final Pattern HOST = Pattern.compile("(\\[[0-9a-fA-F:.]+]|[^:\\[\\]]*)(?::(\\d{1,5}))?");

    /** What libpq calls a setting in a URL and in the environment, and what the driver calls it. */
    private record Setting(String keyword, String variable, String property) {}

    private static final List<Setting> SETTINGS = List.of(
            new Setting("host", "PGHOST", "PGHOST"),
            new Setting("port", "PGPORT", "PGPORT"),
            new Setting("dbname", "PGDATABASE", "PGDBNAME"),
            new Setting("user", "PGUSER", "user"),
            new Setting("password", "PGPASSWORD", "password"),
            new Setting("options", "PGOPTIONS", "options"),
            new Setting("application_name", "PGAPPNAME", "ApplicationName"),
            new Setting("connect_timeout", "PGCONNECT_TIMEOUT", "connectTimeout"),
            new Setting("channel_binding", "PGCHANNELBINDING", "channelBinding"),
            new Setting("sslmode", "PGSSLMODE", "sslmode"),
            new Setting("sslcert", "PGSSLCERT", "sslcert"),
            new Setting("sslkey", "PGSSLKEY", "sslkey"),
            new Setting("sslrootcert", "PGSSLROOTCERT", "sslrootcert"));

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
        Map<String, String> properties = new HashMap<>(Map.of(
                "PGHOST", "localhost",
                "PGPORT", "5432",
                "user", System.getProperty("user.name"),
                "ApplicationName", "pgimpute"));
        for (Setting setting : SETTINGS) {
            putIfGiven(properties, setting.property(), environment.get(setting.variable()));
        }
        if (url == null) {
            if (!environment.getOrDefault("PGSERVICE", "").isEmpty()) {
                throw Refusal.argument(
                        "PGSERVICE is set, but pgimpute does not read it",
                        "Pass --url 'jdbc:postgresql://?service=NAME', or unset it and use the other PG* variables.");
            }
        } else if (url.startsWith("jdbc:")) {
            readJdbcUrl(url, properties);
        } else {
            readUri(url, properties);
        }
        properties.putIfAbsent("PGDBNAME", properties.getOrDefault("user", ""));
        return new Endpoint(properties).checked();
    }

    private static void readJdbcUrl(String url, Map<String, String> properties) {
        Properties defaults = new Properties();
        if (!url.contains("service=")) {
            defaults.putAll(properties);
            defaults.keySet().removeIf(key -> key.toString().startsWith("PG"));
        }
        Properties parsed = Driver.parseURL(url, defaults);
        if (parsed == null || parsed.getProperty("PGHOST", "").contains("@")) {
            throw malformedUrl();
        }
        parsed.stringPropertyNames().forEach(key -> putIfGiven(properties, key, parsed.getProperty(key)));
    }

    private static void readUri(String url, Map<String, String> properties) {
        Matcher uri = URI.matcher(url);
        if (!uri.matches()) {
            throw malformedUrl();
        }
        putIfGiven(properties, "user", decode(uri.group(1)));
        putIfGiven(properties, "password", decode(uri.group(2)));
        putIfGiven(properties, "PGDBNAME", decode(uri.group(4)));
        List<String> hosts = new ArrayList<>();
        List<String> ports = new ArrayList<>();
        for (String address : uri.group(3).split(",", -1)) {
            Matcher host = HOST.matcher(address);
            if (!host.matches()) {
                throw malformedUrl();
            }
            hosts.add(decode(host.group(1)));
            ports.add(host.group(2) == null ? properties.getOrDefault("PGPORT", "") : host.group(2));
        }
        putIfGiven(properties, "PGHOST", String.join(",", hosts));
        putIfGiven(properties, "PGPORT", String.join(",", ports));
        for (String parameter :
                uri.group(5) == null ? new String[0] : uri.group(5).split("&", -1)) {
            String[] pair = parameter.split("=", 2);
            if (pair.length < 2) {
                throw malformedUrl();
            }
            putIfGiven(properties, setting(pair[0]).property(), decode(pair[1]));
        }
    }

    private static Setting setting(String keyword) {
        return SETTINGS.stream()
                .filter(setting -> setting.keyword().equals(keyword))
                .findFirst()
                .orElseThrow(() -> Refusal.unknown(
                        "URL parameter",
                        keyword,
                        new TreeSet<>(SETTINGS.stream().map(Setting::keyword).toList())));
    }

    private static void putIfGiven(Map<String, String> properties, String key, @Nullable String value) {
        if (value != null && !value.isEmpty()) {
            properties.put(key, value);
        }
    }

    private static String decode(@Nullable String text) {
        try {
            return text == null ? "" : URLDecoder.decode(text.replace("+", "%2B"), UTF_8);
        } catch (IllegalArgumentException badEscape) {
            throw malformedUrl();
        }
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** Does not quote the URL, as there is no telling which part of a malformed one is the password. */
    private static Refusal malformedUrl() {
        return Refusal.argument(
                "the URL is malformed",
                "Write postgresql://USER@HOST:PORT/DATABASE or jdbc:postgresql://HOST:PORT/DATABASE?user=USER,"
                        + " and percent-encode / ? @ and % in a password.");
    }

    private Endpoint checked() {
        if (get("PGHOST").startsWith("/")) {
            throw Refusal.argument(
                    "the host " + Refusal.quote(get("PGHOST")) + " is a socket directory, which JDBC cannot use",
                    "Name a host, such as localhost.");
        }
        if (!get("PGPORT").matches("\\d{1,5}(,\\d{1,5})*")) {
            throw Refusal.argument(
                    "the port " + Refusal.quote(get("PGPORT")) + " is not a port number", "Correct PGPORT or the URL.");
        }
        return this;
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
        return OpenConnections.add(connectUntracked());
    }

    Connection connectUntracked() throws SQLException {
        Connection connection = new Driver().connect(jdbcUrl(), new Properties());
        if (connection == null) {
            throw malformedUrl();
        }
        return connection;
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
        return SETTINGS.stream()
                .filter(setting -> properties.containsKey(setting.property()))
                .collect(Collectors.toMap(Setting::variable, setting -> get(setting.property())));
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
