<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Counter</string>
    <string name="add">Add one</string>
    <string name="hint">Press Home, kill the process and come back. The count will still be here.</string>
</resources>
