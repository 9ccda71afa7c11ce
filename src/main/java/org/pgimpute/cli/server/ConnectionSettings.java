package org.pgimpute.cli.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Refusal;
import org.postgresql.Driver;

/** Reads a URL and the PG* variables into the driver's properties. */
final class ConnectionSettings {
    private static final Pattern URI =
            Pattern.compile("postgres(?:ql)?://(?:([^:@/?]*)(?::([^/?]*))?@)?([^@/?]*)(?:/([^?@]*))?(?:\\?(.*))?");
    private static final Pattern HOST = Pattern.compile("(\\[[0-9a-fA-F:.]+]|[^:\\[\\]]*)(?::(\\d{1,5}))?");

    /** How a JDBC URL names a host, a port and a database: in their places, or as parameters. */
    private static final Map<String, Pattern> JDBC_NAMES = Map.of(
            "PGHOST", Pattern.compile("(?i)^jdbc:postgresql://[^:/?]|[?&](pg)?host="),
            "PGPORT", Pattern.compile("(?i)^jdbc:postgresql://[^/?]*:\\d+([,/?]|$)|[?&](pg)?port="),
            "PGDBNAME", Pattern.compile("(?i)^jdbc:postgresql:(//[^/?]*/[^?]|[^/?])|[?&](pg)?dbname="));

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

    private ConnectionSettings() {}

    /** The variables supply what the URL leaves out. */
    static Map<String, String> read(@Nullable String url, Map<String, String> environment) {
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
        check(properties.getOrDefault("PGHOST", ""), properties.getOrDefault("PGPORT", ""));
        return properties;
    }

    static Map<String, String> asVariables(Map<String, String> properties) {
        return SETTINGS.stream()
                .filter(setting -> properties.containsKey(setting.property()))
                .collect(Collectors.toMap(
                        Setting::variable, setting -> properties.getOrDefault(setting.property(), "")));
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
        if (!url.contains("service=")) {
            // The driver has put in its own defaults, which would hide the variables.
            JDBC_NAMES.forEach((key, named) -> {
                if (!named.matcher(url).find()) {
                    parsed.remove(key);
                }
            });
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

    /** Does not quote the URL, as there is no telling which part of a malformed one is the password. */
    static Refusal malformedUrl() {
        return Refusal.argument(
                "the URL is malformed",
                "Write postgresql://USER@HOST:PORT/DATABASE or jdbc:postgresql://HOST:PORT/DATABASE?user=USER,"
                        + " and percent-encode the punctuation in a password.");
    }

    private static void check(String host, String port) {
        if (host.startsWith("/")) {
            throw Refusal.argument(
                    "the host " + Refusal.quote(host) + " is a socket directory, which JDBC cannot use",
                    "Name a host, such as localhost.");
        }
        if (!port.matches("\\d{1,5}(,\\d{1,5})*")) {
            throw Refusal.argument(
                    "the port " + Refusal.quote(port) + " is not a port number", "Correct PGPORT or the URL.");
        }
    }
}
