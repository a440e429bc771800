package org.example.chat;

/** Oneway, so that a client that is stuck can't hold the service up. */
oneway interface IChatListener {
    void onSaid(String text);
}
