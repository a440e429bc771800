package org.example.names;

interface IKeywords {
    const int service = 1;
    const int loop = 2;

    /** Names that clippy has opinions on. */
    interface IUnusual {
        int len();
        void clone(int a, int b, int c, int d, int e, int f, int foo, int _1);
        void new(in Map<String, Map<String, Map<String, List<IUnusual>>>> a, int _a);
        void to_string();
    }

    interface IEmpty {}

    int type(int fn, int self, int loop, int _, int super);
    int self();
    int snake_case();
    String dump();
}
