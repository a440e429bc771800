package org.example.chat;

import org.example.chat.IChatListener;

/** A room in which everyone hears what anyone says. */
interface IChat {
    /** Has the listener hear what is said, until it leaves or its process dies. */
    void join(IChatListener listener);

    void leave(IChatListener listener);

    /** Returns how many listeners the text was sent to. */
    int say(String text);
}
