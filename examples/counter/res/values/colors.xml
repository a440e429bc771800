<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="count">#00796B</color>
</resources>
