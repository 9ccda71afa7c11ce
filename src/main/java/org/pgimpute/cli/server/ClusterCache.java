package org.pgimpute.cli.server;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URISyntaxException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;
import org.apache.commons.io.FileUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;
import org.pgimpute.base.Hashes;

/**
 * A stopped cluster that has been given no data, kept as one file in the user's cache. The file appears by a rename, so a kill
 * or a second run never leaves half of one. Its name changes with this program and with PostgreSQL, and it ends in a checksum.
 */
record ClusterCache(Path file) {
    private static final String PREFIX = "cluster-";
    private static final int MOST_KEPT = 3;
    private static final Set<PosixFilePermission> PRIVATE = PosixFilePermissions.fromString("rwx------");

    /** Empty if the cache is turned off, or has no place that is the user's alone. {@code postgres} is null for the embedded one. */
    static Optional<ClusterCache> of(Map<String, String> environment, @Nullable Path postgres) {
        try {
            Path folder = folder(environment);
            Path program = Path.of(ClusterCache.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            if (folder == null || !Files.isRegularFile(program) || !isPrivate(folder)) {
                return Optional.empty();
            }
            String key = identity(program)
                    + (postgres == null
                            ? System.getProperty("os.name") + System.getProperty("os.arch")
                            : identity(postgres));
            return Optional.of(new ClusterCache(folder.resolve(PREFIX + Long.toHexString(Hashes.of(key)))));
        } catch (IOException | URISyntaxException | UnsupportedOperationException unusable) {
            return Optional.empty();
        }
    }

    /** The launcher finds the same folder. */
    private static @Nullable Path folder(Map<String, String> environment) {
        String chosen = environment.getOrDefault("PGIMPUTE_CACHE", "");
        String caches = environment.getOrDefault("XDG_CACHE_HOME", "");
        String home = environment.getOrDefault("HOME", "");
        if (chosen.equals("off") || (chosen + caches + home).isEmpty()) {
            return null;
        }
        return !chosen.isEmpty()
                ? Path.of(chosen)
                : caches.isEmpty() ? Path.of(home, ".cache", "pgimpute") : Path.of(caches, "pgimpute");
    }

    private static boolean isPrivate(Path folder) throws IOException {
        Path existing = folder.toAbsolutePath();
        while (!Files.exists(existing)) {
            existing = requireNonNull(existing.getParent());
        }
        // Under sudo, root would make a folder in the user's home that the user cannot enter.
        if (!isOwn(existing) && !Files.getPosixFilePermissions(existing).contains(PosixFilePermission.OTHERS_WRITE)) {
            return false;
        }
        if (!Files.isDirectory(folder)) {
            Files.createDirectories(folder, PosixFilePermissions.asFileAttribute(PRIVATE));
        }
        return Files.getPosixFilePermissions(folder).equals(PRIVATE) && isOwn(folder);
    }

    private static boolean isOwn(Path path) throws IOException {
        return Files.getOwner(path).getName().equals(System.getProperty("user.name"));
    }

    /** The time of the last change of status, since an unpacked archive brings its own times of modification. */
    private static String identity(Path program) throws IOException {
        return program.toRealPath() + " " + new TreeMap<>(Files.readAttributes(program, "unix:size,ctime"));
    }

    /** False, with the directory left empty, if there is no sound copy. */
    boolean restore(Path directory) throws IOException {
        try (SeekableByteChannel channel = Files.newByteChannel(file)) {
            InputStream raw = new BufferedInputStream(Channels.newInputStream(channel), 1 << 16);
            CheckedInputStream checked = new CheckedInputStream(
                    BoundedInputStream.builder()
                            .setInputStream(raw)
                            .setMaxCount(Math.max(0, channel.size() - Long.BYTES))
                            .get(),
                    new CRC32());
            Tarball.unpack(checked, directory);
            checked.transferTo(OutputStream.nullOutputStream());
            if (new DataInputStream(raw).readLong() != checked.getChecksum().getValue()) {
                throw new IOException("the checksum differs");
            }
            return true;
        } catch (IOException | RuntimeException absentOrDamaged) {
            FileUtils.cleanDirectory(directory.toFile());
            return false;
        }
    }

    /** A cache that is full or read-only costs time and nothing else. */
    void save(Path directory) {
        Path draft = file.resolveSibling("draft-" + UUID.randomUUID());
        try {
            try (DataOutputStream raw = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(draft)))) {
                CheckedOutputStream checked = new CheckedOutputStream(raw, new CRC32());
                Tarball.pack(directory, checked);
                raw.writeLong(checked.getChecksum().getValue());
            }
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            prune();
        } catch (IOException unwritable) {
            draft.toFile().delete();
        }
    }

    /** Removes the clusters of older builds, and the drafts of runs that were killed. */
    private void prune() throws IOException {
        long anHourAgo = Instant.now().minus(Duration.ofHours(1)).toEpochMilli();
        try (Stream<Path> paths = Files.list(requireNonNull(file.getParent()))) {
            List<File> files = paths.map(Path::toFile).toList();
            Stream.concat(
                            files.stream()
                                    .filter(one -> one.getName().matches(PREFIX + "[0-9a-f]+"))
                                    .sorted(Comparator.comparingLong(File::lastModified)
                                            .reversed())
                                    .skip(MOST_KEPT),
                            files.stream()
                                    .filter(one -> one.getName().matches("draft-[-0-9a-f]+")
                                            && one.lastModified() < anHourAgo))
                    .forEach(File::delete);
        }
    }
}
