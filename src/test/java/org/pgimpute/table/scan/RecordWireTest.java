package org.pgimpute.table.scan;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.pgimpute.base.NoteCode;
import org.pgimpute.base.Options;

/** What the coordinator of a cluster sends must arrive unchanged. */
public class RecordWireTest {
    public record Inner(String text, double[] numbers) {}

    public record Outer(
            List<Inner> inner, Map<String, List<Long>> counts, NoteCode code, Options options, String absent) {}

    @Test
    void aRecordComesBackAsItWent() {
        SplittableRandom random = new SplittableRandom(1);
        for (int round = 0; round < 100; round++) {
            String text = "'\"\\" + Character.toString(random.nextInt(0xD000));
            double[] numbers = {
                Double.longBitsToDouble(random.nextLong()), Double.NaN, Double.NEGATIVE_INFINITY, Double.MIN_VALUE
            };
            Outer sent = new Outer(
                    List.of(new Inner(text, numbers)),
                    Map.of(text, List.of(random.nextLong())),
                    NoteCode.ROWS_MOVED,
                    Options.none().with("name", text),
                    null);
            Outer back = RecordWire.read(
                    JsonParser.parseString(RecordWire.write(sent).toString()), Outer.class);
            assertThat(back)
                    .usingRecursiveComparison()
                    .withComparatorForType(Double::compare, Double.class)
                    .isEqualTo(sent);
        }
    }
}
