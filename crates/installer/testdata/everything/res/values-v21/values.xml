<?xml version="1.0" encoding="utf-8"?>
<resources>
    <bool name="modern">true</bool>
    <bool name="legacy">false</bool>
</resources>
