/* In C, which the precompiled header must leave alone. */
int check(void);
int main(void) { return check(); }
