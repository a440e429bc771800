<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="count">#6FD8C8</color>
</resources>
