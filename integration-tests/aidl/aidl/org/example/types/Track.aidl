package org.example.types;

parcelable Track;
