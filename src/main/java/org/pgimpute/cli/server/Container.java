package org.pgimpute.cli.server;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.pgimpute.base.Refusal;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.ImageFromDockerfile;

/** The first stage of docker/Dockerfile, run by Testcontainers, which also removes it when this process ends. */
final class Container implements ThrowawayServer {
    private static final int PORT = 5432;

    private final String password = UUID.randomUUID().toString();
    private final GenericContainer<?> container =
            new GenericContainer<>(new ImageFromDockerfile("pgimpute-pljava", false)
                    .withFileFromClasspath("Dockerfile", "org/pgimpute/docker/Dockerfile")
                    .withTarget("pljava"));

    Container(Map<String, String> settings) {
        List<String> command = new ArrayList<>(List.of("postgres"));
        settings.forEach((name, value) -> command.addAll(List.of("-c", name + "=" + value)));
        PortBinding loopback = new PortBinding(Ports.Binding.bindIp("127.0.0.1"), ExposedPort.tcp(PORT));
        container
                .withEnv("POSTGRES_PASSWORD", password)
                .withEnv("POSTGRES_INITDB_ARGS", "--encoding=UTF8 --locale=C")
                .withCommand(command.toArray(String[]::new))
                .withExposedPorts(PORT)
                .withCreateContainerCmdModifier(
                        create -> Objects.requireNonNull(create.getHostConfig()).withPortBindings(loopback))
                // The image starts the server twice: to set it up, and then for good.
                .waitingFor(Wait.forLogMessage(".*ready to accept connections.*\\s", 2));
        try {
            container.start();
        } catch (RuntimeException failure) {
            throw new Refusal(
                    "58000",
                    "could not start PostgreSQL in Docker: " + failure.getMessage(),
                    "Set PGIMPUTE_SERVER=embedded to do without Docker.");
        }
    }

    static boolean engineAnswers() {
        return DockerClientFactory.instance().isDockerAvailable();
    }

    @Override
    public Endpoint endpoint() {
        return Endpoint.loopback(container.getMappedPort(PORT), password);
    }

    @Override
    public String description() {
        return "PostgreSQL with PL/Java in Docker";
    }

    @Override
    public Optional<Path> binDirectory() {
        return Optional.empty();
    }

    @Override
    public void close() {
        container.stop();
    }
}
