// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR receiver without hardware, for GNU Radio's real Soapy and UHD sources.
//
// It plays a cf32 file in a loop, in real time. Its settings come from the environment,
// so that a flowgraph needs no change to use it:
//   TEST_RADIO_FILE      the samples; without it, no device is found
//   TEST_RADIO_RETUNED   what it plays once it was retuned while streaming
//   TEST_RADIO_EVENT     overflow, stall, hang or disconnect
//   TEST_RADIO_EVENT_SAMPLE  when that happens
//   TEST_RADIO_NO_CLOCK  if set, it has no hardware time
//   TEST_RADIO_B200      if set, its master clock starts at 16 MHz and follows the rate

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <fstream>
#include <thread>

namespace {

using samples = std::vector<std::complex<float>>;
using seconds = std::chrono::duration<double>;
using steady = std::chrono::steady_clock;

constexpr int64_t overflow_samples = 12345;
constexpr size_t packet_samples = 4096;

std::string setting(const char* name)
{
    const char* value = std::getenv(name);
    return value ? value : "";
}

samples read_file(const std::string& path)
{
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    if (!file)
        throw std::runtime_error("no test radio is plugged in");
    samples all(static_cast<size_t>(file.tellg()) / sizeof(all[0]));
    file.seekg(0).read(reinterpret_cast<char*>(all.data()), all.size() * sizeof(all[0]));
    return all;
}

class test_radio : public SoapySDR::Device
{
public:
    using Kwargs = SoapySDR::Kwargs;
    using Stream = SoapySDR::Stream;
    using names = std::vector<std::string>;
    using ranges = SoapySDR::RangeList;

    std::string getDriverKey() const override { return "testradio"; }
    std::string getHardwareKey() const override { return "testradio"; }
    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_RX;
    }
    names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int, size_t, const std::string& name) override { d_antenna = name; }
    std::string getAntenna(int, size_t) const override { return d_antenna; }

    names listGains(int, size_t) const override { return {"TUNER"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 50};
    }
    void setGain(int, size_t, const std::string&, double db) override { d_gain_db = db; }
    double getGain(int, size_t, const std::string&) const override { return d_gain_db; }

    names listFrequencies(int, size_t) const override { return {"RF"}; }
    ranges getFrequencyRange(int, size_t, const std::string&) const override
    {
        return {{24e6, 1.7e9}};
    }
    void setFrequency(int, size_t, const std::string&, double hz, const Kwargs&) override
    {
        d_is_retuned = d_position > 0;
        d_frequency_hz = std::min(std::max(hz, 24e6), 1.7e9);
    }
    double getFrequency(int, size_t, const std::string&) const override
    {
        return d_frequency_hz;
    }

    ranges getSampleRateRange(int, size_t) const override
    {
        return {{1e5, d_is_b200 ? d_master_clock_hz : 12e6}};
    }
    void setSampleRate(int, size_t, double hz) override
    {
        if (d_is_b200)
            d_master_clock_hz = std::clamp(hz, 16e6, 61.44e6);
        hz = std::min(hz, getSampleRateRange(0, 0)[0].maximum());
        d_rate_hz = d_master_clock_hz / std::round(d_master_clock_hz / hz);
    }
    double getSampleRate(int, size_t) const override { return d_rate_hz; }
    double getMasterClockRate() const override { return d_master_clock_hz; }

    bool hasHardwareTime(const std::string&) const override { return d_has_clock; }
    long long getHardwareTime(const std::string&) const override { return time_ns(); }

    names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    // GNU Radio 3.10.12's RTL-SDR block sets the length of the buffers.
    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo buffer_length;
        buffer_length.key = "bufflen";
        return {buffer_length};
    }
    size_t getStreamMTU(Stream*) const override { return packet_samples; }
    Stream* setupStream(int,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        return reinterpret_cast<Stream*>(this);
    }
    int activateStream(Stream*, int, long long, size_t) override
    {
        d_due = steady::now();
        d_is_active = true;
        return 0;
    }
    int deactivateStream(Stream*, int, long long) override
    {
        d_is_active = false;
        return 0;
    }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long& first_ns,
                   long timeout_us) override
    {
        const bool has_event = !d_event.empty() && d_position >= d_event_sample;
        if (has_event && d_event == "hang")
            std::this_thread::sleep_for(std::chrono::hours(1));
        if (!d_is_active || (has_event && d_event == "stall")) {
            std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
            return SOAPY_SDR_TIMEOUT;
        }
        if (has_event && d_event == "disconnect")
            return SOAPY_SDR_STREAM_ERROR;
        if (has_event) {
            d_event.clear();
            d_position += overflow_samples;
            return SOAPY_SDR_OVERFLOW;
        }

        size_t count = std::min(room, packet_samples);
        if (!d_event.empty())
            count = std::min<size_t>(count, d_event_sample - d_position);
        flags = d_has_clock ? SOAPY_SDR_HAS_TIME : 0;
        first_ns = time_ns();
        const samples& played =
            d_is_retuned && !d_retuned.empty() ? d_retuned : d_samples;
        for (size_t i = 0; i < count; ++i)
            static_cast<std::complex<float>*>(buffers[0])[i] =
                played[(d_position + i) % played.size()];
        d_position += count;
        d_due += std::chrono::duration_cast<steady::duration>(seconds(count / d_rate_hz));
        std::this_thread::sleep_until(d_due);
        return static_cast<int>(count);
    }

private:
    long long time_ns() const
    {
        return 1'000'000'000'000 + std::llround(1e9 * d_position / d_rate_hz);
    }

    const samples d_samples = read_file(setting("TEST_RADIO_FILE"));
    const samples d_retuned = setting("TEST_RADIO_RETUNED").empty()
                                  ? samples{}
                                  : read_file(setting("TEST_RADIO_RETUNED"));
    const bool d_has_clock = setting("TEST_RADIO_NO_CLOCK").empty();
    const int64_t d_event_sample = std::atoll(setting("TEST_RADIO_EVENT_SAMPLE").c_str());
    std::string d_event = setting("TEST_RADIO_EVENT");

    const bool d_is_b200 = !setting("TEST_RADIO_B200").empty();
    double d_master_clock_hz = d_is_b200 ? 16e6 : 48e6;
    std::string d_antenna = "RX2";
    double d_rate_hz = 1e6;
    double d_gain_db = 0;
    std::atomic<double> d_frequency_hz = 100e6;
    std::atomic<bool> d_is_active = false;
    std::atomic<bool> d_is_retuned = false;
    std::atomic<int64_t> d_position = 0;
    steady::time_point d_due;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs&)
{
    return SoapySDR::KwargsList(setting("TEST_RADIO_FILE").empty() ? 0 : 1);
}

SoapySDR::Device* make(const SoapySDR::Kwargs&) { return new test_radio; }

const SoapySDR::Registry own_name("testradio", find, make, SOAPY_SDR_ABI_VERSION);
const SoapySDR::Registry as_dongle("rtlsdr", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
