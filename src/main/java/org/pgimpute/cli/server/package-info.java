/** How to reach a PostgreSQL server, and how to start a throwaway one. */
@NullMarked
package org.pgimpute.cli.server;

import org.jspecify.annotations.NullMarked;
