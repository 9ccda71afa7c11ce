package org.pgimpute.table;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a test with the engine in the client, and again in the server. */
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest
@EnumSource(Caller.Host.class)
@interface InBothHosts {}
