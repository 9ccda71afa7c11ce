# Takes out of the server jar the libraries' classes and methods that nothing calls. No code is renamed or rewritten.
-dontobfuscate
-dontoptimize
-dontpreverify
-forceprocessing
-dontnote

-keep class org.pgimpute.** { *; }
# EnumMap and Enum.valueOf find this by reflection.
-keepclassmembers enum * { public static **[] values(); }

# The libraries name annotations, inlined constants and optional libraries that are not in the jar.
-dontwarn com.google.**, it.unimi.**, org.apache.**, org.ejml.**, pabeles.**, org.jspecify.**
