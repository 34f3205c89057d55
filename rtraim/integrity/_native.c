/* The Python binding of firmware_models/kernel. It checks sizes and moves data; it computes nothing. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "rtraim_kernel.h"

enum { SKY_COLUMNS = 9, PACKED_SETTINGS = 17, MAX_OPTIONS = 2 * RTRAIM_MAX_SATELLITES + 1 };

/* How many items of `size` bytes the buffer holds; -1, with an exception, if not a whole number up to `most`. */
static Py_ssize_t count_items(const Py_buffer *buffer, size_t size, Py_ssize_t most, const char *what)
{
    if (PyErr_Occurred()) return -1;
    if ((size_t)buffer->len % size != 0 || buffer->len / (Py_ssize_t)size > most) {
        PyErr_Format(PyExc_ValueError, "the %s array has the wrong size", what);
        return -1;
    }
    return buffer->len / (Py_ssize_t)size;
}

static void unpack_sky(const double *row, Py_ssize_t count, rtraim_satellite *satellites)
{
    for (Py_ssize_t i = 0; i < count; i++, row += SKY_COLUMNS) {
        const int clock = row[8] >= 0 && row[8] < RTRAIM_MAX_SATELLITES ? (int)row[8] : -1;
        satellites[i] = (rtraim_satellite){{row[0], row[1], row[2]}, row[3], row[4], row[5], row[6], row[7], clock};
    }
}

/* The order is that of Settings.packed. */
static int unpack_settings(const Py_buffer *buffer, rtraim_settings *settings)
{
    const double *v = buffer->buf;
    if (buffer->len != PACKED_SETTINGS * (Py_ssize_t)sizeof(double)) {
        PyErr_SetString(PyExc_ValueError, "the settings array has the wrong size");
        return 0;
    }
    *settings = (rtraim_settings){
        .phmi_vert = v[0],
        .phmi_hor = v[1],
        .pfa_vert = v[2],
        .pfa_hor = v[3],
        .n_es_int = v[4],
        .n_es_cont = v[5],
        .p_emt = v[6],
        .sigma_acc_max_enu_m = {v[7], v[8], v[9]},
        .hal_m = v[10],
        .val_m = v[11],
        .emt_limit_m = v[12],
        .hpl_method = (rtraim_hpl_method)v[13],
        .estimator = (rtraim_estimator)v[14],
        .exposure_bound = v[15] != 0,
        .max_solver_iterations = (int)v[16],
    };
    return 1;
}

/* The workspace and its terms in one block. */
static rtraim_workspace *new_workspace(Py_ssize_t modes)
{
    rtraim_workspace *work = PyMem_Malloc(sizeof *work + (size_t)(modes + 1) * sizeof(rtraim_term));
    if (work == NULL) return (rtraim_workspace *)PyErr_NoMemory();
    work->terms = (rtraim_term *)(work + 1);
    work->term_capacity = (int)modes + 1;
    return work;
}

static PyObject *fit_tuple(const rtraim_solution *fit)
{
    return Py_BuildValue("dddddddd", fit->step_enu_m[0], fit->step_enu_m[1], fit->step_enu_m[2], fit->var_enu_m2[0],
                         fit->var_enu_m2[1], fit->var_enu_m2[2], fit->cov_east_north_m2, fit->chi_square);
}

static PyObject *fit(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer sky;
    unsigned long long excluded;
    rtraim_satellite satellites[RTRAIM_MAX_SATELLITES];
    rtraim_workspace work = {.terms = NULL};
    rtraim_solution solution;
    if (!PyArg_ParseTuple(args, "y*K", &sky, &excluded)) return NULL;
    const Py_ssize_t count = count_items(&sky, SKY_COLUMNS * sizeof(double), RTRAIM_MAX_SATELLITES, "sky");
    unpack_sky(sky.buf, count, satellites);
    PyBuffer_Release(&sky);
    if (count < 0) return NULL;
    if (rtraim_fit(satellites, (int)count, excluded, &work, &solution) != RTRAIM_OK) Py_RETURN_NONE;
    return fit_tuple(&solution);
}

static PyObject *evaluate(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer sky, modes, packed;
    unsigned long long excluded;
    double p_not_monitored, share;
    rtraim_satellite satellites[RTRAIM_MAX_SATELLITES];
    rtraim_settings settings;
    rtraim_workspace *work;
    PyObject *answer = NULL;
    if (!PyArg_ParseTuple(args, "y*Ky*ddy*", &sky, &excluded, &modes, &p_not_monitored, &share, &packed)) return NULL;
    const Py_ssize_t count = count_items(&sky, SKY_COLUMNS * sizeof(double), RTRAIM_MAX_SATELLITES, "sky");
    const Py_ssize_t mode_count = count_items(&modes, sizeof(rtraim_mode), RTRAIM_MAX_MODES, "modes");
    if (mode_count >= 0 && unpack_settings(&packed, &settings) && (work = new_workspace(mode_count)) != NULL) {
        const rtraim_option option = {excluded, modes.buf, (int)mode_count};
        rtraim_result result;
        unpack_sky(sky.buf, count, satellites);
        if (rtraim_evaluate(satellites, (int)count, &option, p_not_monitored, share, &settings, work, &result) !=
            RTRAIM_OK) {
            answer = Py_NewRef(Py_None);
        } else {
            answer = Py_BuildValue("N(dddddiN)", fit_tuple(&result.solution), result.levels.hpl_m, result.levels.vpl_m,
                                   result.levels.emt_m, result.test_ratio, result.p_not_monitored, result.mode_count,
                                   PyBool_FromLong(result.solver_capped));
        }
        PyMem_Free(work);
    }
    PyBuffer_Release(&sky);
    PyBuffer_Release(&modes);
    PyBuffer_Release(&packed);
    return answer;
}

/* Points each option at its part of `modes`. Returns the longest table's length, or -1 with an exception. */
static Py_ssize_t unpack_options(const uint64_t *index, Py_ssize_t count, const Py_buffer *modes,
                                 rtraim_option *options)
{
    Py_ssize_t left = count_items(modes, sizeof(rtraim_mode), PY_SSIZE_T_MAX, "modes"), longest = 0;
    const rtraim_mode *next = modes->buf;
    if (left < 0) return -1;
    for (Py_ssize_t j = 0; j < count; j++) {
        const uint64_t length = index[2 * j + 1];
        if (length > RTRAIM_MAX_MODES || (Py_ssize_t)length > left) {
            PyErr_SetString(PyExc_ValueError, "an option reaches past the modes array");
            return -1;
        }
        options[j] = (rtraim_option){index[2 * j], next, (int)length};
        next += length;
        left -= (Py_ssize_t)length;
        longest = Py_MAX(longest, (Py_ssize_t)length);
    }
    return longest;
}

static PyObject *worst_levels(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer skies, modes, index, packed, levels;
    double p_unlisted;
    rtraim_satellite satellites[RTRAIM_MAX_SATELLITES];
    rtraim_option options[MAX_OPTIONS];
    rtraim_settings settings;
    rtraim_workspace *work;
    PyObject *answer = NULL;
    if (!PyArg_ParseTuple(args, "y*y*y*dy*w*", &skies, &modes, &index, &p_unlisted, &packed, &levels)) return NULL;
    const Py_ssize_t sky_count = count_items(&levels, sizeof(rtraim_levels), PY_SSIZE_T_MAX, "levels");
    const size_t row_of_each_sky = (size_t)Py_MAX(sky_count, 1) * SKY_COLUMNS * sizeof(double);
    const Py_ssize_t count = count_items(&skies, row_of_each_sky, RTRAIM_MAX_SATELLITES, "skies");
    const Py_ssize_t option_count = count_items(&index, 2 * sizeof(uint64_t), MAX_OPTIONS, "options");
    const Py_ssize_t longest = unpack_options(index.buf, option_count, &modes, options);
    if (longest >= 0 && unpack_settings(&packed, &settings) && (work = new_workspace(longest)) != NULL) {
        Py_BEGIN_ALLOW_THREADS
        for (Py_ssize_t s = 0; s < sky_count; s++) {
            unpack_sky((const double *)skies.buf + s * count * SKY_COLUMNS, count, satellites);
            /* A failure leaves infinite levels, which is the answer. */
            (void)rtraim_worst_levels(satellites, (int)count, options, (int)option_count, p_unlisted, &settings, work,
                                      (rtraim_levels *)levels.buf + s);
        }
        Py_END_ALLOW_THREADS
        PyMem_Free(work);
        answer = Py_NewRef(Py_None);
    }
    PyBuffer_Release(&skies);
    PyBuffer_Release(&modes);
    PyBuffer_Release(&index);
    PyBuffer_Release(&packed);
    PyBuffer_Release(&levels);
    return answer;
}

static PyMethodDef methods[] = {
    {"fit", fit, METH_VARARGS, NULL},
    {"evaluate", evaluate, METH_VARARGS, NULL},
    {"worst_levels", worst_levels, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void)
{
    return PyModuleDef_Init(&definition);
}
