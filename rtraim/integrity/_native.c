/* The Python binding of firmware_models/kernel. It checks sizes and moves data; it computes nothing. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "rtraim_decision.h"

/* The layouts are those of records.py and native.py. */
enum { SATELLITE_COLUMN = 8, FIXED_COLUMNS, PRIOR_COLUMNS = 6, PACKED_POLICY = 24 };

/* All that one call needs. It is too large for a thread's stack. */
typedef struct {
    rtraim_sky sky;
    rtraim_policy policy;
    rtraim_row rows[RTRAIM_MAX_ROWS];
    rtraim_prior priors[RTRAIM_MAX_SATELLITES];
    uint64_t groups[RTRAIM_MAX_GROUPS];
    rtraim_mode modes[RTRAIM_MAX_LISTED];
    rtraim_memory before, after;
    rtraim_decision decision;
    rtraim_decision_workspace work;
} call;

static call *spare; /* saves the next call its allocation; the GIL guards it */

static call *begin(void)
{
    call *c = spare ? spare : PyMem_RawMalloc(sizeof *c);
    spare = NULL;
    if (c == NULL) PyErr_NoMemory();
    else c->sky = (rtraim_sky){.rows = c->rows, .priors = c->priors, .groups = c->groups};
    return c;
}

static PyObject *finish(call *c, PyObject *answer)
{
    PyMem_RawFree(spare);
    spare = c;
    return answer;
}

static bool refuse(const char *what)
{
    PyErr_Format(PyExc_ValueError, "the C kernel cannot take %s of this size or type", what);
    return false;
}

static int whole_number(double value)
{
    return value >= -1e9 && value <= 1e9 && value == (int)value ? (int)value : INT_MIN;
}

/* Copies whole items, up to a capacity in bytes, and counts them. */
static bool copy_items(PyObject *bytes, void *items, size_t size, size_t capacity, int *count, const char *what)
{
    if (!PyBytes_Check(bytes)) return refuse(what);
    const size_t length = (size_t)PyBytes_GET_SIZE(bytes);
    if (length % size != 0 || length > capacity) return refuse(what);
    memcpy(items, PyBytes_AS_STRING(bytes), length);
    *count = (int)(length / size);
    return true;
}

static bool copy_whole(PyObject *bytes, void *item, size_t size, const char *what)
{
    int count;
    return copy_items(bytes, item, size, size, &count, what) && (count == 1 || refuse(what));
}

static bool take_policy(call *c, PyObject *packed)
{
    double v[PACKED_POLICY];
    if (!copy_whole(packed, v, sizeof v, "settings")) return false;
    c->policy = (rtraim_policy){
        .settings = {.phmi_vert = v[0],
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
                     .hpl_method = (rtraim_hpl_method)whole_number(v[13]),
                     .estimator = (rtraim_estimator)whole_number(v[14]),
                     .exposure_bound = v[15] != 0,
                     .max_solver_iterations = whole_number(v[16])},
        .p_thres = v[17],
        .t_exp_h = v[18],
        .hold_s = v[19],
        .exclusion = (rtraim_exclusion)whole_number(v[20]),
        .continuity = (rtraim_continuity)whole_number(v[21]),
        .max_fault_modes = whole_number(v[22]),
        .max_exclusion_trials = whole_number(v[23]),
    };
    return true;
}

/* Each satellite's number is its index, until `take_numbers` says otherwise. */
static bool take_model(call *c, PyObject *model)
{
    rtraim_sky *sky = &c->sky;
    double table[RTRAIM_MAX_SATELLITES][PRIOR_COLUMNS];
    PyObject *policy, *priors, *groups, *modes;
    if (!PyArg_ParseTuple(model, "OOOOd", &policy, &priors, &groups, &modes, &sky->p_unlisted) ||
        !take_policy(c, policy) ||
        !copy_items(priors, table, sizeof *table, sizeof table, &sky->satellite_count, "priors") ||
        !copy_items(groups, c->groups, sizeof *c->groups, sizeof c->groups, &sky->group_count, "groups"))
        return false;
    for (int i = 0; i < sky->satellite_count; i++) {
        const double *v = table[i];
        c->priors[i] = (rtraim_prior){(uint8_t)whole_number(v[0]), (uint8_t)i, v[1], v[2], v[3], v[4], v[5]};
    }
    if (modes == Py_None) return true;
    sky->modes = c->modes;
    return copy_items(modes, c->modes, sizeof *c->modes, sizeof c->modes, &sky->mode_count, "modes");
}

static bool take_numbers(call *c, PyObject *bytes)
{
    uint8_t numbers[RTRAIM_MAX_SATELLITES];
    if (!copy_whole(bytes, numbers, (size_t)Py_MAX(c->sky.satellite_count, 1), "satellites")) return false;
    for (int i = 0; i < c->sky.satellite_count; i++) c->priors[i].number = numbers[i];
    return true;
}

static bool take_memory(call *c, PyObject *bytes)
{
    if (bytes != Py_None) return copy_whole(bytes, &c->before, sizeof c->before, "a memory");
    memset(&c->before, 0, sizeof c->before);
    return true;
}

/* An array of doubles with rows and columns as its last two axes, in any order in memory. */
static bool open_rows(PyObject *array, int axes, Py_buffer *view)
{
    if (PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO) < 0) return false;
    if (view->ndim == axes && strcmp(view->format, "d") == 0 && view->shape[axes - 2] <= RTRAIM_MAX_ROWS &&
        view->shape[axes - 1] >= FIXED_COLUMNS && view->shape[axes - 1] <= FIXED_COLUMNS + RTRAIM_MAX_STATES)
        return true;
    PyBuffer_Release(view);
    return refuse("rows");
}

/* Needs no GIL. */
static void copy_rows(call *c, const Py_buffer *view, Py_ssize_t sky)
{
    const Py_ssize_t *shape = view->shape + view->ndim - 2, *strides = view->strides + view->ndim - 2;
    const char *start = (const char *)view->buf + sky * view->strides[0];
    c->sky.row_count = (int)shape[0];
    c->sky.state_count = (int)shape[1] - FIXED_COLUMNS;
    for (int i = 0; i < c->sky.row_count; i++, start += strides[0]) {
        rtraim_row *row = &c->rows[i];
        double v[FIXED_COLUMNS];
        for (int j = 0; j < FIXED_COLUMNS; j++) memcpy(&v[j], start + j * strides[1], sizeof *v);
        for (int j = 0; j < c->sky.state_count; j++)
            memcpy(&row->states[j], start + (FIXED_COLUMNS + j) * strides[1], sizeof *v);
        memcpy(row->los_enu, v, sizeof row->los_enu);
        row->var_int_m2 = v[3];
        row->var_acc_m2 = v[4];
        row->b_nom_m = v[5];
        row->b_cont_m = v[6];
        row->residual_m = v[7];
        row->satellite = whole_number(v[SATELLITE_COLUMN]);
    }
}

static bool take_rows(call *c, PyObject *array)
{
    Py_buffer view;
    if (!open_rows(array, 2, &view)) return false;
    copy_rows(c, &view, 0);
    PyBuffer_Release(&view);
    return true;
}

static PyObject *as_bytearray(const void *items, int count, size_t size)
{
    return PyByteArray_FromStringAndSize(items, count * (Py_ssize_t)size);
}

static PyObject *give_fit(const call *c)
{
    const rtraim_evaluation *found = &c->decision.chosen;
    const rtraim_solution *s = &found->result.solution;
    return Py_BuildValue("(ddddddddi)NN", s->step_enu_m[0], s->step_enu_m[1], s->step_enu_m[2], s->var_enu_m2[0],
                         s->var_enu_m2[1], s->var_enu_m2[2], s->cov_east_north_m2, s->chi_square, found->freedom,
                         as_bytearray(found->states, c->sky.state_count, sizeof(double)),
                         as_bytearray(found->residuals_m, c->sky.row_count, sizeof(double)));
}

static PyObject *give_evaluation(const call *c)
{
    const rtraim_evaluation *found = &c->decision.chosen;
    const rtraim_result *r = &found->result;
    return Py_BuildValue("N(dddddiNK(dd))N", give_fit(c), r->levels.hpl_m, r->levels.vpl_m, r->levels.emt_m,
                         r->test_ratio, r->p_not_monitored, r->mode_count, PyBool_FromLong(r->solver_capped),
                         (unsigned long long)found->limited_by, found->shares[0], found->shares[1],
                         as_bytearray(found->discs, found->disc_count, sizeof *found->discs));
}

static PyObject *give_decision(const call *c)
{
    const rtraim_decision *d = &c->decision;
    const double *step_m = d->likeliest_enu_m;
    return Py_BuildValue("NKNd(ddd)dNNy#", give_evaluation(c), (unsigned long long)d->chosen.excluded,
                         PyBool_FromLong(d->consistent), d->test_ratio, step_m[0], step_m[1], step_m[2], d->p_unlisted,
                         PyBool_FromLong(d->modes_shed), PyBool_FromLong(d->trials_capped), (const char *)&c->after,
                         (Py_ssize_t)sizeof c->after);
}

static PyObject *fit(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *rows;
    unsigned long long excluded;
    call *c;
    if (!PyArg_ParseTuple(args, "OK", &rows, &excluded) || !(c = begin())) return NULL;
    if (!take_rows(c, rows)) return finish(c, NULL);
    c->sky.satellite_count = RTRAIM_MAX_SATELLITES;
    const rtraim_status status = rtraim_fit_rows(&c->sky, excluded, &c->work, &c->decision.chosen);
    return finish(c, status == RTRAIM_OK ? give_fit(c) : Py_NewRef(Py_None));
}

static PyObject *evaluate(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *rows, *model;
    int option;
    call *c;
    if (!PyArg_ParseTuple(args, "OO!i", &rows, &PyTuple_Type, &model, &option) || !(c = begin())) return NULL;
    if (!take_rows(c, rows) || !take_model(c, model)) return finish(c, NULL);
    const rtraim_status status = rtraim_evaluate_option(&c->sky, &c->policy, option, &c->work, &c->decision.chosen);
    return finish(c, status == RTRAIM_OK ? give_evaluation(c) : Py_NewRef(Py_None));
}

static PyObject *decide(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *rows, *model, *numbers, *memory;
    double time_s;
    call *c;
    if (!PyArg_ParseTuple(args, "OO!OOd", &rows, &PyTuple_Type, &model, &numbers, &memory, &time_s) || !(c = begin()))
        return NULL;
    if (!take_rows(c, rows) || !take_model(c, model) || !take_numbers(c, numbers) || !take_memory(c, memory))
        return finish(c, NULL);
    const rtraim_status status =
        rtraim_decide(&c->sky, &c->policy, time_s, &c->before, &c->work, &c->decision, &c->after);
    return finish(c, status == RTRAIM_OK ? give_decision(c) : Py_NewRef(Py_None));
}

static bool predict_each(call *c, const Py_buffer *skies, const Py_buffer *levels)
{
    if (levels->len != skies->shape[0] * (Py_ssize_t)sizeof(rtraim_levels)) return refuse("levels");
    PyThreadState *thread = PyEval_SaveThread();
    for (Py_ssize_t s = 0; s < skies->shape[0]; s++) {
        char *place = (char *)levels->buf + s * (Py_ssize_t)sizeof(rtraim_levels);
        rtraim_levels worst;
        copy_rows(c, skies, s);
        memcpy(&worst, place, sizeof worst);
        (void)rtraim_predict(&c->sky, &c->policy, &c->work, &worst); /* a failure leaves INFINITY, the answer */
        memcpy(place, &worst, sizeof worst);
    }
    PyEval_RestoreThread(thread);
    return true;
}

static PyObject *predict(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *array, *model;
    Py_buffer skies, levels;
    bool done = false;
    if (!PyArg_ParseTuple(args, "OO!w*", &array, &PyTuple_Type, &model, &levels)) return NULL;
    call *c = begin();
    if (c && take_model(c, model) && open_rows(array, 3, &skies)) {
        done = predict_each(c, &skies, &levels);
        PyBuffer_Release(&skies);
    }
    PyBuffer_Release(&levels);
    return finish(c, done ? Py_NewRef(Py_None) : NULL);
}

/* Both arrays are of doubles, in two halves: azimuths and elevations, sines and variances. */
static bool aim_rows(call *c, const Py_buffer *angles, const Py_buffer *places, const Py_buffer *table)
{
    const Py_ssize_t pair = 2 * sizeof(double), count = angles->len / pair, steps = table->len / pair;
    if (places->len != c->sky.row_count || steps > INT_MAX ||
        ((uintptr_t)angles->buf | (uintptr_t)table->buf) % sizeof(double) != 0)
        return refuse("angles");
    const double *angles_deg = angles->buf, *sines = table->buf;
    const rtraim_elevation_table local = {sines, sines + steps, (int)steps};
    for (int i = 0; i < c->sky.row_count; i++) {
        const uint8_t place = ((const uint8_t *)places->buf)[i];
        if (place >= count) return refuse("angles");
        rtraim_aim_row(&c->rows[i], angles_deg[place], angles_deg[count + place], &local);
    }
    return true;
}

static PyObject *predict_from_angles(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *rows, *model, *answer = NULL;
    Py_buffer places, table, angles;
    if (!PyArg_ParseTuple(args, "Oy*y*O!y*", &rows, &places, &table, &PyTuple_Type, &model, &angles)) return NULL;
    call *c = begin();
    if (c && take_rows(c, rows) && take_model(c, model) && aim_rows(c, &angles, &places, &table)) {
        rtraim_levels worst = {0, 0, 0, 0};
        (void)rtraim_predict(&c->sky, &c->policy, &c->work, &worst);
        answer = Py_BuildValue("dddd", worst.hpl_m, worst.vpl_m, worst.emt_m, worst.sigma_acc_m);
    }
    PyBuffer_Release(&places);
    PyBuffer_Release(&table);
    PyBuffer_Release(&angles);
    return finish(c, answer);
}

static PyMethodDef methods[] = {
    {"fit", fit, METH_VARARGS, NULL},
    {"evaluate", evaluate, METH_VARARGS, NULL},
    {"decide", decide, METH_VARARGS, NULL},
    {"predict", predict, METH_VARARGS, NULL},
    {"predict_from_angles", predict_from_angles, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void)
{
    return PyModuleDef_Init(&definition);
}
