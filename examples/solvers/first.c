/* Opens the first p nodes as hubs, and deals the others out to them. */
#include <stdio.h>

int main(int argc, char **argv) {
    int n, p;
    FILE *in = argc == 3 ? fopen(argv[1], "r") : NULL;
    if (!in || fscanf(in, "hubsweep-instance 1 nodes %d hubs %d", &n, &p) != 2) return 1;
    FILE *out = fopen(argv[2], "w");
    if (!out) return 1;
    for (int i = 0; i < n; i++) fprintf(out, "%d ", i % p + 1);
    return fclose(out);
}
