package org.pgimpute.cli.output;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.Json;

class FormatTest {
    private static final List<JsonObject> ROWS = List.of(
            Json.object("domain", Json.object("region", "a\nb"), "estimate", -1.23456789, "notes", "one dropped"),
            Json.object("domain", Json.object("region", null), "estimate", 12345678.9, "notes", null));

    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    private Terminal terminal(boolean interactive) {
        return new Terminal(new PrintWriter(out), new PrintWriter(err), interactive);
    }

    @Test
    void tableRoundsAndSendsNotesToStandardError() throws IOException {
        Format.TABLE.print(ROWS, terminal(false));
        assertThat(out.toString().lines())
                .containsExactly(
                        "domain       estimate",
                        "-----------  --------",
                        "region=a b   -1.23457",
                        "region=NULL  12345679");
        assertThat(err.toString().lines()).containsExactly("Note: one dropped");
    }

    @Test
    void jsonKeepsEveryDigitAndEveryNull() throws IOException {
        Format.JSON.print(ROWS, terminal(false));
        assertThat(JsonParser.parseString(out.toString())).isEqualTo(Json.of(ROWS));
    }

    @Test
    void csvKeepsEveryDigit() throws IOException {
        Format.CSV.print(ROWS, terminal(false));
        assertThat(out.toString().lines())
                .containsExactly(
                        "domain,estimate,notes",
                        "\"{\"\"region\"\":\"\"a\\nb\"\"}\",-1.23456789,one dropped",
                        "\"{\"\"region\"\":null}\",1.23456789E7,");
    }

    @Test
    void csvDefusesFormulasButNotNumbers() throws IOException {
        SafeCsv.writeRow(out, Arrays.asList("=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "a;=1", "-2.5e-3", null, "a-b"));
        assertThat(out).hasToString("'=1+1,'+A1,'-2+3,'@SUM(A1),' =1,a;'=1,-2.5e-3,,a-b\n");
    }

    @Test
    void progressIsDrawnOnlyOnATerminal() {
        try (Progress progress = new Progress(terminal(false), "Loading", 10)) {
            progress.advance(5);
        }
        assertThat(err.toString()).isEmpty();
        try (Progress progress = new Progress(terminal(true), "Loading", 10)) {
            progress.advance(5);
        }
        assertThat(err.toString()).contains("Loading", "5/10");
        assertThat(out.toString()).isEmpty();
    }
}
