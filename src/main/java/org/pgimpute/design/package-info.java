/** Sample designs: variance from unit totals or from replicates. */
@NullMarked
package org.pgimpute.design;

import org.jspecify.annotations.NullMarked;
