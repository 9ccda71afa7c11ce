package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pgimpute.testing.Checks.assertRefused;

import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pgimpute.testing.Fuzz;

class OptionsTest {
    @ParameterizedTest
    @ValueSource(strings = {"", "[]", "1", "null", "{", "{a: 1}", "{\"a\": 1} {}", "{\"a\": NaN}", "{'a': 1}"})
    void onlyAJsonObjectIsRead(String text) {
        assertRefused(() -> Options.parse(text), "22023", "JSON object");
    }

    @Test
    void deepOrLongTextIsRefused() {
        assertRefused(() -> Options.parse("{\"a\":" + "[".repeat(40_000) + "]".repeat(40_000) + "}"), "22023");
        assertRefused(() -> Options.parse(" ".repeat(100_001)), "54000", "100000");
    }

    @Test
    void nullIsAbsentAndLaterOptionsWin() {
        Options options = Options.parse("{\"a\": null, \"b\": 1, \"c\": 2}").with(Options.parse("{\"c\": 3}"));
        assertThat(options.keys()).containsExactly("b", "c");
        assertThat(options.number("c")).isEqualTo(3);
        assertThat(options.with("b", null).has("b")).isFalse();
    }

    @Test
    void aWrongValueIsNamedAndNeverCoerced() {
        Options options = Options.parse("{\"text\": \"1\", \"half\": 0.5, \"huge\": 1e999, \"below\": -1}");
        assertRefused(() -> options.number("text"), "22023", "text must be a finite number");
        assertRefused(() -> options.number("huge"), "22023", "huge");
        assertRefused(() -> options.count("half", 0, 0), "22023", "whole number");
        assertRefused(() -> options.nonNegative("below"), "22023", "below");
        assertRefused(() -> options.flag("text", false), "22023", "true or false");
        assertRefused(() -> options.text("half"), "22023", "must be text");
        assertRefused(() -> options.choice("text", "a", "b"), "22023", "a, b");
        assertRefused(() -> options.allow(List.of("text", "half", "huge")), "22023", "\"below\"", "half, huge, text");
    }

    @Test
    void aSeedKeepsEveryDigit() {
        assertThat(Options.parse("{\"seed\": 9007199254740993}").seed()).isEqualTo(9007199254740993L);
        assertRefused(() -> Options.parse("{\"seed\": 1e19}").seed(), "22023", "seed");
    }

    @Test
    void anyTextIsReadOrRefused() {
        String[] tokens = {
            "{",
            "}",
            "[",
            "]",
            ",",
            ":",
            "\"seed\"",
            "\"\\ud800\"",
            "\"\\",
            "1",
            "-",
            "0",
            ".5",
            "e",
            "e-99999",
            "E99999999999",
            "null",
            "true",
            " ",
            "\0",
            "/*"
        };
        List<Consumer<Options>> readers = List.of(
                Options::seed,
                options -> options.numbers("seed"),
                options -> options.texts("seed"),
                options -> options.count("seed", 1, 1),
                options -> options.positive("seed"),
                options -> options.flag("seed", true),
                options -> options.object("seed").toJson());
        Random random = new Random(1);
        int read = 0;
        for (int round = 0; round < Fuzz.rounds(10_000); round++) {
            StringBuilder text = new StringBuilder("{\"seed\":");
            random.ints(1 + random.nextInt(4), 0, tokens.length).forEach(token -> text.append(tokens[token]));
            try {
                readers.get(round % readers.size()).accept(Options.parse(text + "}"));
                read++;
            } catch (Refusal refused) {
                assertThat(refused.sqlState()).isEqualTo("22023");
                assertThat(refused.getMessage()).doesNotContain("\0");
            }
        }
        assertThat(read).isPositive();
    }
}
