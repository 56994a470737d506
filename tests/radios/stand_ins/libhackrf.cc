// SPDX-License-Identifier: GPL-3.0-or-later
// One HackRF without hardware, for the real SoapyHackRF module.

#include "air.h"

#include <libhackrf/hackrf.h>

#include <cstring>

struct hackrf_device {
    air heard;
    std::thread streamer;
};

static hackrf_device& board =
    *new hackrf_device; // Its thread may outlive the program's end.

int hackrf_init() { return 0; }
int hackrf_exit() { return 0; }
const char* hackrf_error_name(hackrf_error) { return "an error"; }

hackrf_device_list_t* hackrf_device_list()
{
    static hackrf_device_list_t list{};
    list.devicecount = 1;
    return &list;
}
void hackrf_device_list_free(hackrf_device_list_t*) {}
int hackrf_open_by_serial(const char*, hackrf_device** device)
{
    *device = &board;
    return 0;
}
int hackrf_device_list_open(hackrf_device_list_t*, int, hackrf_device** device)
{
    return hackrf_open_by_serial("", device);
}
int hackrf_close(hackrf_device*) { return 0; }

const char* hackrf_board_id_name(hackrf_board_id) { return "HackRF One"; }
int hackrf_board_id_read(hackrf_device*, uint8_t* id)
{
    *id = 2;
    return 0;
}
int hackrf_board_partid_serialno_read(hackrf_device*, read_partid_serialno_t* numbers)
{
    *numbers = {{1, 2}, {0, 0, 3, 4}};
    return 0;
}
int hackrf_version_string_read(hackrf_device*, char* version, uint8_t)
{
    std::strcpy(version, "test");
    return 0;
}
int hackrf_si5351c_read(hackrf_device*, uint16_t, uint16_t* value)
{
    *value = 0;
    return 0;
}

int hackrf_set_freq(hackrf_device*, uint64_t hz)
{
    board.heard.frequency_hz = hz;
    return note("frequency", hz);
}
int hackrf_set_sample_rate(hackrf_device*, double hz)
{
    board.heard.rate_hz = hz;
    return note("rate", hz);
}
int hackrf_set_amp_enable(hackrf_device*, uint8_t on) { return note("amplifier", on); }
int hackrf_set_antenna_enable(hackrf_device*, uint8_t on) { return note("bias_tee", on); }
// The real library rounds these two down to the hardware's steps.
int hackrf_set_lna_gain(hackrf_device*, uint32_t db) { return note("lna", db / 8 * 8); }
int hackrf_set_vga_gain(hackrf_device*, uint32_t db) { return note("vga", db / 2 * 2); }

int hackrf_set_txvga_gain(hackrf_device*, uint32_t) { return 0; }
int hackrf_set_baseband_filter_bandwidth(hackrf_device*, uint32_t) { return 0; }
uint32_t hackrf_compute_baseband_filter_bw(uint32_t hz) { return hz; }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hz) { return hz; }

int hackrf_start_rx(hackrf_device*, hackrf_sample_block_cb_fn deliver, void* context)
{
    board.heard.is_streaming = true;
    board.streamer = std::thread([=] {
        board.heard.stream(262144, 0, [&](std::vector<uint8_t>& buffer) {
            const int size = buffer.size();
            hackrf_transfer transfer{&board, buffer.data(), size, size, context, nullptr};
            deliver(&transfer);
        });
    });
    return 0;
}
int hackrf_stop_rx(hackrf_device*)
{
    board.heard.is_streaming = false;
    if (board.streamer.joinable())
        board.streamer.join();
    return 0;
}
int hackrf_is_streaming(hackrf_device*) { return board.heard.is_streaming; }
int hackrf_start_tx(hackrf_device*, hackrf_sample_block_cb_fn, void*) { return -1; }
int hackrf_stop_tx(hackrf_device*) { return 0; }
