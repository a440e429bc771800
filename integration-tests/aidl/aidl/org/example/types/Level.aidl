package org.example.types;

@Backing(type="long")
enum Level { LOW = -1, NONE, HIGH = 1L << 40, TOP = HIGH }
