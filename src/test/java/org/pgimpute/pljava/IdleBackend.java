package org.pgimpute.pljava;

import java.lang.reflect.Proxy;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.pgimpute.base.Interrupts;

/** Stands in for PL/Java's internal connection with one whose statements do nothing. Each test is a transaction. */
final class IdleBackend implements BeforeEachCallback, AfterEachCallback {
    private final Driver driver = (Driver) idle(Driver.class);

    @Override
    public void beforeEach(ExtensionContext context) throws SQLException {
        DriverManager.registerDriver(driver);
    }

    @Override
    public void afterEach(ExtensionContext context) throws SQLException {
        DriverManager.deregisterDriver(driver);
        Interrupts.watch(() -> {});
        Handles.freeAll();
    }

    private static Object idle(Class<?> type) {
        return Proxy.newProxyInstance(
                IdleBackend.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    Class<?> result = method.getReturnType();
                    boolean foreign =
                            method.getName().equals("connect") && !arguments[0].equals("jdbc:default:connection");
                    return result == boolean.class ? true : result.isInterface() && !foreign ? idle(result) : null;
                });
    }
}
