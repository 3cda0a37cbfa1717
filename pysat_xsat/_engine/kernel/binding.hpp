// What the files that bind the kernel to Python share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "core/natural.hpp"
#include "core/pulse.hpp"

namespace nb = nanobind;

namespace xsat {

// By an interned name. Python's cache of look-ups would hold on to a new string for each call.
inline nb::object attribute(nb::handle owner, const char* name) {
    nb::object key = nb::steal(PyUnicode_InternFromString(name));
    if (!key) throw nb::python_error();
    return owner.attr(key);
}

}  // namespace xsat

template <>
struct nb::detail::type_caster<xsat::Natural> {
    NB_TYPE_CASTER(xsat::Natural, const_name("int"))

    bool from_python(handle number, std::uint32_t, cleanup_list*) noexcept {
        if (xsat::Word small; try_cast(number, small, false)) return value = small, true;
        try {
            std::vector<xsat::Word> limbs((cast<std::size_t>(xsat::attribute(number, "bit_length")()) + 63) / 64);
            auto little = cast<bytes>(xsat::attribute(number, "to_bytes")(8 * limbs.size(), "little"));
            for (std::size_t at = 0; at < little.size(); ++at)
                limbs[at / 8] |= xsat::Word(std::uint8_t(little.c_str()[at])) << at % 8 * 8;
            return value = xsat::Natural(limbs), true;
        } catch (const std::exception&) {
            return false;
        }
    }

    static handle from_cpp(const xsat::Natural& number, rv_policy, cleanup_list*) noexcept {
        if (number.limbs().size() < 2) return PyLong_FromUnsignedLongLong(number.word());
        PyObject* little = PyBytes_FromStringAndSize(nullptr, Py_ssize_t(8 * number.limbs().size()));
        if (!little) return {};
        char* next = PyBytes_AsString(little);
        for (xsat::Word limb : number.limbs())
            for (int shift = 0; shift < 64; shift += 8) *next++ = char(limb >> shift);
        return PyObject_CallMethod(reinterpret_cast<PyObject*>(&PyLong_Type), "from_bytes", "Ns", little, "little");
    }
};

namespace xsat {

// The result may be copied and destroyed without the GIL.
inline std::function<void()> as_listener(nb::handle callable) {
    auto release = [](PyObject* object) { nb::gil_scoped_acquire(), nb::handle(object).dec_ref(); };
    return [held = std::shared_ptr<PyObject>(callable.inc_ref().ptr(), release)] {
        nb::gil_scoped_acquire(), nb::handle(held.get())();
    };
}

// Calls visit(entry) for each entry of a collection. A short tuple or list takes less than making its iterator.
template <class Visit>
void each_entry(nb::handle collection, Visit visit) {
    PyObject* own = collection.ptr();
    if (PyTuple_CheckExact(own))
        for (Py_ssize_t at = 0, size = PyTuple_Size(own); at < size; ++at) visit(nb::handle(PyTuple_GetItem(own, at)));
    else if (PyList_CheckExact(own))
        for (Py_ssize_t at = 0; at < PyList_Size(own); ++at) visit(nb::handle(PyList_GetItem(own, at)));
    else
        for (nb::handle entry : collection) visit(entry);
}

// For a long call that is no part of a run.
template <class Call>
auto pulsed(const std::function<void()>& listener, Call call) {
    Pulse pulse(listener);
    Heartbeat heartbeat([&] { pulse.beat(tuning::round_work); });
    nb::gil_scoped_release free;
    return call(pulse);
}

void bind_circuit(nb::module_& module);
void bind_diagrams(nb::module_& module);
void bind_estimation(nb::module_& module);
void bind_formula(nb::module_& module);
void bind_fourier(nb::module_& module);

}  // namespace xsat
