package org.pgimpute.base;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LimitsPageTest {
    @ParameterizedTest
    @EnumSource(Limit.class)
    void thePageStatesTheLimitThatIsEnforced(Limit limit) throws IOException {
        assertThat(Files.readString(Path.of("docs/limits.md")))
                .contains(String.format(Locale.ROOT, "| %s | %,d |", limit.what(), limit.most()));
        limit.check(limit.most());
        assertThatThrownBy(() -> limit.check(limit.most() + 1))
                .isInstanceOfSatisfying(
                        Refusal.class, refusal -> assertThat(refusal.sqlState()).isEqualTo("54000"))
                .hasMessageContaining(limit.most() + " " + limit.what());
    }
}
