package org.pgimpute.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.pgimpute.cli.output.Terminal;
import org.pgimpute.testing.Database;

/** One run of the command line inside this JVM, and what it printed. */
public record Invocation(int status, String out, String err) {
    /** Splits {@code words} at spaces; each of {@code more} stays whole. */
    public static Invocation on(Database database, String words, Object... more) {
        return with(database.environment(), words, more);
    }

    public static Invocation with(Map<String, String> variables, String words, Object... more) {
        Map<String, String> environment = new HashMap<>(System.getenv());
        environment.keySet().removeIf(name -> name.startsWith("PG") && !name.matches("PGIMPUTE_(SERVER|CACHE)"));
        environment.putAll(variables);
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        List<String> arguments = Stream.concat(
                        Stream.of(words.split(" ")), Stream.of(more).map(String::valueOf))
                .toList();
        int status = Main.run(arguments, environment, new Terminal(new PrintWriter(out), new PrintWriter(err), false));
        return new Invocation(status, out.toString(), err.toString());
    }

    public Invocation succeeded() {
        assertThat(status).as(err).isZero();
        return this;
    }

    /** The rows that {@code --format json} printed. */
    public List<JsonObject> rows() {
        return JsonParser.parseString(succeeded().out()).getAsJsonArray().asList().stream()
                .map(JsonElement::getAsJsonObject)
                .toList();
    }

    /** The error line of a run that failed and printed nothing else. */
    public String refusal() {
        assertThat(status).as(out).isNotZero();
        assertThat(out).isEmpty();
        assertThat(err).hasLineCount(1).startsWith("pgimpute: ").doesNotContain("internal error", "Exception");
        return err.strip();
    }
}
