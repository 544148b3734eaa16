/* Values from a serial program in double precision that shares neither code nor random numbers with
 * the library. Errors are one standard deviation. `perf/reference.py build/sigmamc-serial` computes
 * the rows again with perf/serial.c; they then agree within their errors, not digit for digit. */
#ifndef SMC_TESTS_REFERENCE_H
#define SMC_TESTS_REFERENCE_H

typedef struct {
    const char *settings;
    const char *method; /* the update and the length of the serial run */
    double value[4][2]; /* chi, chi_prime, xi and E1, each with its error */
} reference_row;

static const reference_row REFERENCE[] = {
    {"action=symanzik model=O3 dim=2 size=5 beta=1.0",
     "update=ohb steps=3000000",
     {{10.35323, 0.0032}, {1.357981, 0.00051}, {2.189329, 0.00081}, {0.5348498, 9.6e-05}}},
    {"action=symanzik model=O3 dim=2 size=8 beta=1.0",
     "update=ohb steps=2000000",
     {{15.44124, 0.0095}, {3.190268, 0.0016}, {2.560366, 0.0017}, {0.5019412, 8e-05}}},
    {"action=symanzik model=O3 dim=2 size=15 beta=1.1",
     "update=ohb steps=600000",
     {{31.08145, 0.055}, {8.830797, 0.009}, {3.817355, 0.0069}, {0.5410856, 8e-05}}},
    {"action=symanzik model=O3 dim=2 size=32 beta=1.25",
     "update=ohb steps=400000",
     {{92.95316, 0.36}, {30.22322, 0.058}, {7.349115, 0.03}, {0.6072369, 4.7e-05}}},
    {"action=symanzik model=O3 dim=2 size=32 beta=1.5",
     "update=ohb steps=400000",
     {{285.568, 0.44}, {27.01892, 0.076}, {15.77995, 0.037}, {0.6923862, 3.3e-05}}},
    {"action=symanzik model=O3 dim=2 size=64 beta=1.5",
     "update=sw steps=250000",
     {{645.1585, 3.2}, {99.45895, 0.44}, {23.86873, 0.12}, {0.6912004, 6e-05}}},
    {"action=standard model=O3 dim=2 size=32 beta=1.5",
     "update=sw steps=400000",
     {{144.4783, 0.4}, {29.13078, 0.053}, {10.1507, 0.027}, {0.6034341, 9.9e-05}}},
    {"action=symanzik model=O2 dim=2 size=16 beta=0.85",
     "update=sw steps=1000000",
     {{103.3257, 0.15}, {6.965846, 0.019}, {9.53225, 0.021}, {0.6836201, 0.00017}}},
    {"action=symanzik model=O4 dim=2 size=16 beta=1.8",
     "update=sw steps=1000000",
     {{65.68246, 0.12}, {9.230116, 0.018}, {6.338284, 0.013}, {0.6233336, 0.00013}}},
    {"action=symanzik model=O1 dim=2 size=16 beta=0.34",
     "update=sw steps=1000000",
     {{57.0446, 0.2}, {9.52852, 0.02}, {5.723238, 0.018}, {0.6034818, 0.00028}}},
    {"action=standard model=O3 dim=3 size=8 beta=0.693",
     "update=sw steps=600000",
     {{73.35851, 0.16}, {5.73697, 0.008}, {4.485714, 0.0079}, {0.3507679, 0.00019}}},
    {"couplings=1,-0.2 model=O3 dim=2 size=8 beta=2.0",
     "update=ohb steps=2000000",
     {{14.83271, 0.012}, {4.035031, 0.0022}, {2.137333, 0.0019}, {0.5743206, 7.6e-05}}},
};

#endif
