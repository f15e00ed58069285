import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

from tests.readers.fuzzing import saved, workbook

GAINS = [[0, 1e-6, 0], [1e-5, 0, 1e-7], [1e-8, 0, 0]]
MATRIX = "tx\\rx,a,b,c\na,,-60,\nb,-50,,-70\nc,-80,,\n"
NAN = np.nan


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (MATRIX, "dbm"),
        (MATRIX, "db"),
        (",C,B,A\na,,-60,0\nb,-70,0,-50\nc,0,,-80\n", "dbm"),
        ("rx\\tx,a,b,c\na,,-50,-80\nb,-60,,\nc,,-70,\n", "dbm"),
        (",1,2,3\n1,,-60,\n2,-50,,-70\n3,-80,,\n", "dbm"),
        (",-60,\n-50,,-70\n-80,,\n", "dbm"),
        ("a b c\na - -60 NA\nb -50 - -70\nc -80 NA -\n", "dbm --unheard NA"),
        ("a,b,c\n,-60,\n-50,,-70\n-80,,\n", "dbm"),
        ("a,b,-60\nb,a,-50\nb,c,-70\nc,a,-80\n", "dbm"),
        (
            "time,src,dst,RSSI\n0,a,b,-49\n1,a,b,-51\n2,b,a,-40\n3,b,c,-60\n4,c,a,-70\n",
            "dbm --power-dbm 10",
        ),
        ("from,to,path loss (dB)\na,b,60\nb,a,50\nb,c,70\nc,a,80\n", "db"),
        ("1 2 1e-6\n2 1 1e-5\n2 3 1e-7\n3 1 1e-8\n", "linear"),
        (saved(np.save, [[0, -60, NAN], [-50, 0, -70], [-80, NAN, 0]]), "dbm"),
    ],
    ids=range(13),
)
def test_every_layout_gives_the_same_gains(run_import, content, options):
    assert run_import(f"gains --unit {options}", content).instance.gains.tolist() == GAINS


def test_defaults_and_pairing_by_strength(run_import):
    links, said = run_import("gains --unit dbm", MATRIX)
    assert (links.links.tolist(), links.powers.tolist(), links.threshold) == ([[1, 0]], [1], 10)
    assert links.noise == pytest.approx(10**-9.5)
    assert "no free node: c" in said


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a,b\nb,c\n", [1, 1]),
        ("a b 2\nb c 3\n", [2, 3]),
        ("weight;rx;tx\n2,5;b;a\n3;c;b\n", [2.5, 3]),
    ],
)
def test_named_links(run_import, tmp_path, text, weights):
    (tmp_path / "links.csv").write_text(text)
    links, _ = run_import(f"gains --unit dbm --links {tmp_path / 'links.csv'}", MATRIX)
    assert (links.links.tolist(), links.weights.tolist()) == ([[0, 1], [1, 2]], weights)


def test_a_link_to_an_unknown_node_is_refused(refusal, tmp_path):
    (tmp_path / "links.csv").write_text("a,b\nb,z\n")
    message = refusal(f"gains --unit dbm --links {tmp_path / 'links.csv'}", MATRIX)
    assert "links.csv: row 2, column 2: 'z'" in message


@pytest.mark.parametrize(
    ("content", "unit", "words"),
    [
        (MATRIX, "linear", "--unit db"),
        (MATRIX.replace("-", ""), "db", "--values loss"),
        (MATRIX.replace("-60", "0"), "dbm", "--unheard 0"),
        (MATRIX.replace("-60", "weak"), "dbm", "row 2, column 3 ('b')"),
        (",-50,\n,,-60\n,,\n", "dbm", "label the rows"),
        ("tx,rx,gain (dB)\na,b,1\n", "linear", "contradicts"),
        ("1,2,3\n2,3,1\n3,1,2\n", "linear", "--layout"),
    ],
)
def test_refusals_name_the_cause(refusal, content, unit, words):
    assert words in refusal(f"gains --unit {unit}", content)


def test_a_triangular_matrix_is_noticed_and_can_be_mirrored(run_import):
    upper = ",a,b,c\na,,-50,-90\nb,,,-60\nc,,,\n"
    whole = run_import("gains --unit dbm", ",a,b,c\na,,-50,-90\nb,-50,,-60\nc,-90,-60,\n")
    assert "--symmetric" in run_import("gains --unit dbm", upper).said
    assert "--symmetric" not in whole.said
    mirrored = run_import("gains --unit dbm --symmetric", upper).instance
    assert mirrored.gains.tolist() == whole.instance.gains.tolist()


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        ("gain 1 2 -60\ngain 2 1 -50\nnoise 1 -99 4\ngain 2 3 -70\ngain 3 1 -80\n", "db"),
        ("t,srcmac,mac,rssi\n0,a,b,-60\n0,b,a,-50\n0,b,c,-70\n0,c,a,-80\n", "dbm"),
        ("ch,RX_ID,txAddr,rssi\n0,b,a,-60\n0,a,b,-50\n0,c,b,-70\n0,a,c,-80\n", "dbm"),
        ("rssi,mac,srcmac,t\n-60,2,1,0\n-50,1.0,2,0\n-70,3,2,0\n-80,1,3,0\n", "dbm"),
        ("a b -60 dBm\nb a -50 dBm\nb c -70 dBm\nc a -80 dBm\n", "dbm"),
        ("a,b,-60dBm\nb,a,-50dBm\nb,c,-70dBm\nc,a,-80dBm\n", "dbm"),
        (",a,b,c\na,,-60 dB,\nb,-50 DB,,-70 dB\nc,-80 dB,,\n", "db"),
        (saved(savemat, {"G": csc_array([[0, -60.0, 0], [-50, 0, -70], [-80, 0, 0]])}), "db"),
    ],
    ids=range(8),
)
def test_other_programs_spellings(run_import, content, unit):
    assert run_import(f"gains --unit {unit}", content).instance.gains.tolist() == GAINS


def test_what_cannot_be_told_names_the_option(refusal):
    assert "--sender-column" in refusal("gains --unit dbm", "t,p,q,rssi\n0,a,b,-6\n1,b,a,-5\n")
    assert "row 2, column 1" in refusal("gains --unit dbm", "1,2,-60\nNaN,1,-50\n")
    assert "another unit" in refusal("gains --unit dbm", "a,b,-60 dBm\nb,a,2 mW\n")
    assert "contradicts" in refusal("gains --unit linear", "a,b,6 dBm\nb,a,2 dBm\n")


CHANNEL = np.array([[0, 3e-3 - 4e-3j], [2e-3j, 0]])


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, CHANNEL),
        saved(savemat, {"H": CHANNEL}),
        saved(np.savetxt, CHANNEL),
        "0,0.003-0.004i\n2e-3i,0\n",
    ],
    ids=range(4),
)
def test_complex_coefficients_are_squared(run_import, refusal, content):
    links, said = run_import("gains --unit linear", content)
    assert links.gains == pytest.approx(np.array([[0, 25e-6], [4e-6, 0]]))
    assert "squared magnitude" in said
    assert "--unit linear" in refusal("gains --unit db", content)


OWN = [[4e-6, 1e-9, 2e-9], [3e-9, 5e-6, 4e-9], [5e-9, 6e-9, 6e-6]]
PER_LINK = {
    "bare": saved(np.savetxt, OWN),
    "array": saved(np.save, OWN),
    "labelled": ",a,b,c\n"
    + "".join(f"{n},{','.join(map(str, r))}\n" for n, r in zip("abc", OWN, strict=True)),
    "list": "tx,rx,g\n" + "".join(f"{j},{i},{OWN[j][i]}\n" for j in range(3) for i in range(3)),
}


@pytest.mark.parametrize("form", PER_LINK)
def test_a_matrix_of_links(run_import, refusal, form):
    content, command = PER_LINK[form], "gains --unit linear --per-link"
    assert "--per-link" in refusal("gains --unit linear", content)
    assert len(run_import("gains --unit linear --per-node", content).instance.gains) == 3
    links, _ = run_import(command, content)
    assert links.gains[np.ix_(*links.links.T)].tolist() == OWN
    network, said = run_import(f"{command} --family sumrate --noise-dbm -20", content)
    assert (network.gains.tolist(), network.noise, network.snr_gap) == (OWN, 0.01, 1)
    turned, other = run_import(f"{command} --family sumrate --transpose --power-control", content)
    assert (turned.gains.T.tolist(), turned.power_control) == (OWN, True)
    if form != "list":
        assert "(the row) as the transmitter" in said
        assert "(the row) as the receiver" in other


def test_a_diagonal_of_least_losses_or_of_placeholders(run_import, refusal):
    assert "--per-link" in refusal("gains --unit db --values loss", "40 90\n95 50\n")
    links, said = run_import("gains --unit linear", "1 0.1\n0.2 1\n")
    assert links.gains.tolist() == [[0, 0.1], [0.2, 0]]
    assert "Left out the diagonal" in said
    assert "leave out --per-link" in refusal("gains --unit dbm --per-link", MATRIX)


def test_a_formula_with_no_value_is_refused_where_it_is_used(run_import, refusal):
    rows = [["tx", "rx", "rssi", "twice"], ["a", "b", -60, "=2*C2"], ["b", "a", -50, "=2*C3"]]
    assert run_import("gains --unit dbm", workbook(s=rows)).instance.gains[1, 0] == 1e-5
    rows[2][2] = "=C2"
    assert "cell C3 has no saved value" in refusal("gains --unit dbm", workbook(s=rows))


def test_received_powers_are_not_taken_for_gains(refusal):
    content = "tx,rx,RSSI (dBm)\na,b,-50\nb,a,-60\n"
    assert "contradicts --unit db" in refusal("gains --unit db --power-dbm 20", content)
