"""Causes of death, from a file's ICD-10 codes to the names of a cause list."""

import re

import dalyflow
import pytest
import yaml
from dalyflow.tidy.causes.lists import shipped_list
from dalyflow.tidy.causes.spellings import codes_in
from dalyflow.tidy.draft import totals_in_words
from dalyflow.tidy.draft.writing import as_yaml, draft
from pytest import approx
from support import FLAT, PROJECT, cli, read, refused, write_study

HEART, LUNG, STOMACH = "Ischaemic heart disease", "Trachea, bronchus, lung cancers", "Stomach cancer"
SYMPTOMS = "Symptoms and ill-defined conditions"


def test_check_takes_a_series_with_causes_before_one_without(folder):
    (folder / "d.csv").write_text("icd,n\nI21,7\n")
    series = {"deaths": {"source": "d", "cause": "icd", "count": "n"}, "population": {"counts": 1000}}
    study = {"title": "t", "periods": [2020], "sources": {"d": {"path": "d.csv"}}, "life_table": FLAT, "series": series}
    series["deaths"]["age"] = {"value": "60+"}
    (folder / "s.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    assert f"{HEART}: 7" in cli("check", "s.yaml")


def by_cause(table):
    sums = table.groupby("cause", observed=True)["count"].sum()
    return sums[sums != 0].to_dict()


def causes(tmp_path, counts, **keys):
    """Of a table with one row for each label."""
    text = "\n".join(["icd\tn", *(f"{label}\t{count}" for label, count in counts.items())])
    table, findings = read(tmp_path, text, cause={"column": "icd", **keys}, count="n")
    return by_cause(table), findings


@pytest.mark.parametrize(
    ("codes", "spellings"),
    {
        "I21.9": ["I21.9", "I219", "i21.9", "I21,9", "I21.9†", "I21.9 Acute infarction", "ICD10_I219", "ICD-10: I21.9"],
        "I21": ["I21", "i21", "I21.-", "I21X", "TDU-I21"],
        "A17.0": ["A17.0†", "A17.0† G01*", "G01* A17.0†", "A170+G01*"],
        "G01": ["G01*"],
        "I20-I25": ["I20-I25", "I20–I25", "I20-25", "I20 to I25", "Ischaemic heart diseases (I20-I25)"],
        "C33-C34": ["C33_C34", "C33, C34", "Lung cancer (C33-C34)"],
        "C00-C33 C35-C97": ["C00-C97 excl. C34"],
        "D51": ["D51 Vitamin B12 deficiency anaemia", "Vitamin B12 deficiency anaemia (D51)"],
        "": ["Stroke", "410", "I25-I20"],
    }.items(),
)
def test_a_code_is_read_in_each_usual_spelling(codes, spellings):
    assert {each: str(codes_in(each)) for each in spellings} == dict.fromkeys(spellings, codes)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("I21.9", HEART),
        ("U07.1", "COVID-19"),
        ("C34", LUNG),
        ("I50.9", "Heart failure and ill-defined heart disease"),
        ("C80", "Cancer of unspecified site"),
        ("C00-C97", "Malignant neoplasms"),
        ("J00-J99", None),
    ],
)
def test_a_code_goes_to_its_ill_defined_group_or_to_the_lowest_cause_that_holds_it(code, cause):
    assert shipped_list().cause_of(codes_in(code)) == cause


def test_a_line_list_with_dates_of_birth_gives_deaths_by_cause_and_age(tmp_path):
    text = "born,died,icd / 1940-06-02,2020-06-01,I21.9 / 1940-06-01,2020-06-01,i219 / 1950-01-01,2020-03-01,C34"
    table, findings = read(tmp_path, text + " / 1930-01-01,2020-03-01,", date="died", age={"born": "born"}, cause="icd")
    assert sorted(zip(table["age"], table["cause"], strict=True)) == [
        ("70", LUNG),
        ("79", HEART),
        ("80", HEART),
        ("90", SYMPTOMS),
    ]
    assert findings["blank-causes"]["amount"] == 1


def test_a_table_with_ages_as_columns_loses_its_totals(tmp_path):
    text = "icd,Total,0-64,65+ / All causes,40,6,34 / I21,11,1,10 / I25,22,2,20 / C34,7,3,4"
    assert by_cause(read(tmp_path, text, cause="icd", wide="*")[0]) == {HEART: 33, LUNG: 7}


def test_a_last_row_of_totals_may_leave_the_cause_blank(tmp_path):
    text = "sex,icd,n / M,I21,30 / F,C34,10 / F,,1 / Total,,41"
    assert by_cause(read(tmp_path, text, sex="sex", cause="icd", count="n")[0]) == {HEART: 30, LUNG: 10, SYMPTOMS: 1}


@pytest.mark.parametrize("header", ["C34,I21", "C00-C97,I20-I25"])
def test_columns_named_by_codes_are_not_taken_for_ages(tmp_path, header):
    with refused("are named by ICD-10 codes.*Give each cause a part"):
        read(tmp_path, f"sex,{header} / M,4,5 / F,1,2", sex="sex", wide="*")


def test_columns_named_by_a_sex_and_an_age_are_not_taken_for_codes(tmp_path):
    table, _ = read(tmp_path, "M20,M21,F20,F21 / 1,2,3,4", wide="*")
    assert table.groupby("sex", observed=True)["count"].sum().to_dict() == {"male": 3, "female": 7}


def test_parts_that_share_codes_stop_and_name_them(tmp_path):
    parts = [{"count": codes, "cause": {"value": codes}} for codes in ("C00-C97", "C34")]
    with refused("overlap in the codes C34, so adding them"):
        read(tmp_path, "age,C00-C97,C34 / 0-64,40,5 / 65+,10,2", age="age", parts=parts)


def test_a_few_codes_that_fit_nothing_are_ill_defined_with_a_finding(tmp_path):
    found, findings = causes(tmp_path, {"I21": 96, "Z51.5": 3, "?I2": 1})
    assert found == {HEART: 96, SYMPTOMS: 4}
    assert findings["codes-fit-nothing"]["amount"] == 4
    assert '"Z51.5", "?I2"' in findings["codes-fit-nothing"]["message"]


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"I21": 90, "Z51.5": 10}, r'line 3, column "icd": "Z51.5" fits no cause.*10 of 100.*map labels with values'),
        ({"Strok": 90, "I21": 10}, r'line 2.*"Strok" fits no cause.*Stroke'),
        ({"J00-J99": 30, "I00-I99": 70}, r'line 2.*"J00-J99" fits no cause.*cause_list: icd-10-chapters'),
        ({"I21": 10, "410": 50, "162.9": 40}, r'line 3, column "icd": "410", "162.9" look like ICD-9.*where or from'),
        ({"I21": 999, "E812": 1}, r'line 3.*"E812" looks like ICD-9'),
        ({"K70-K74": 30, "K72-K75": 20}, r'share the codes K72-K74.*where: \{"icd": \{not: "K72-K75"'),
        ({"I21": 50, "S72.0": 20, "W19": 20}, r"stand twice: 20 by their nature.*leave_out: S00-T98"),
    ],
    ids=["many", "a name misspelt", "chapters", "ICD-9", "an E code", "crossing ranges", "injuries twice"],
)
def test_bad_codes_stop_with_the_place_and_the_way_on(tmp_path, counts, message):
    with refused(message):
        causes(tmp_path, counts)


def test_labels_without_codes_get_their_meaning_from_values(tmp_path):
    counts = {"001-102 Todas": 60, "055 Infarto": 40, "018 Pulmón": 20}
    values = {"001-102 Todas": "total", "055 Infarto": "I21-I22", "018 Pulmón": LUNG}
    assert causes(tmp_path, counts, values=values)[0] == {HEART: 40, LUNG: 20}


@pytest.mark.parametrize(
    ("counts", "keys", "expected", "finding"),
    [
        ({"S72.0": 20, "W19": 20}, {"leave_out": "S00-T98"}, {"Falls": 20}, None),
        ({"S72.0": 20, "W19": 20}, {"values": {"S00-T98": "Injuries"}}, {"Falls": 20, "Injuries": 20}, None),
        ({"S72.0": 20}, {}, {"Injuries": 20}, "nature-of-injury"),
        ({"S72.0": 1, "W19": 20}, {}, {"Falls": 20, "Injuries": 1}, "nature-of-injury"),
        ({"S72.0": 20}, {"leave_out": "S00-T98"}, {}, "injuries-missing"),
    ],
    ids=["left out", "different people", "by nature alone", "a stray one", "left out with nothing in their place"],
)
def test_injuries_by_their_nature_are_never_counted_twice_or_lost_in_silence(tmp_path, counts, keys, expected, finding):
    found, findings = causes(tmp_path, {"I21": 50, **counts}, **keys)
    assert found == {HEART: 50, **expected}
    assert {"nature-of-injury", "injuries-missing"} & set(findings) == {finding} - {None}


def test_subtotals_count_only_for_what_their_parts_leave(tmp_path):
    counts = {"A00-Y89 All causes": 140, "C00-C97 Cancer": 100, "C34": 60, "C16": 30, "I20-I25": 40, "I21": 40}
    found, findings = causes(tmp_path, counts)
    assert found == {LUNG: 60, STOMACH: 30, "Malignant neoplasms": 10, HEART: 40}
    assert "subtotals" in findings


def test_a_range_of_all_causes_holds_the_deaths_of_unknown_cause_too(tmp_path):
    found, _ = causes(tmp_path, {"A00-Y89": 202, "I21": 100, "C34": 100, "unknown": 2})
    assert found == {HEART: 100, LUNG: 100, SYMPTOMS: 2}


def test_where_the_counts_do_not_show_a_subtotal_the_study_says_so(tmp_path):
    counts = {"I20-I25": 30, "I21": 40}
    with refused('"I21" lies within "I20-I25".*subtotals: true'):
        causes(tmp_path, counts)
    assert causes(tmp_path, counts, subtotals=False)[0] == {HEART: 70}


def test_a_residual_that_is_mapped_to_a_wide_cause_holds_no_other_row(tmp_path):
    rest = "All other diseases (Residual)"
    counts = {"#Malignant neoplasms (C00-C97)": 90, "Lung (C33-C34)": 60, "Stomach (C16)": 30, rest: 25}
    with refused("has no codes that show where it belongs.*values"):
        causes(tmp_path, counts)
    found, _ = causes(tmp_path, counts, values={rest: "Noncommunicable diseases"})
    assert found == {LUNG: 60, STOMACH: 30, "Noncommunicable diseases": 25}


def test_eurostat_s_groups_add_up_to_its_total(tmp_path):
    counts = {"TOTAL": 211, "A-R_V-Y": 200, "C": 100, "C33_C34": 60, "C_OTH": 40, "F": 30, "TOXICO": 10, "F_OTH": 20}
    counts |= {"V01-Y89": 70, "ACC": 50, "V_Y85": 15, "W00-W19": 30, "ACC_OTH": 5, "X60-X84_Y870": 20}
    found, findings = causes(tmp_path, counts | {"U071": 10, "U_COV19_OTH": 1})
    assert sum(found.values()) == 211
    assert [found[name] for name in (LUNG, "Falls", "Self-harm", "COVID-19")] == [60, 30, 20, 11]
    assert "codes-fit-nothing" not in findings


def test_a_cause_that_is_impossible_for_its_sex_or_age_stays_with_a_finding(tmp_path):
    text = "sex,age,icd,n / F,70-74,C61,2 / M,70-74,C61,50 / M,1-4,R54,3 / F,70-74,R54,9"
    table, findings = read(tmp_path, text, sex="sex", age="age", cause="icd", count="n")
    assert by_cause(table) == {"Prostate cancer": 52, SYMPTOMS: 12}
    assert (findings["impossible-sex"]["amount"], findings["impossible-age"]["amount"]) == (2, 3)


# A list of one's own


def own_study(folder, files, counts, cause_list):
    for name, text in files.items():
        (folder / name).write_text(text.replace(" / ", "\n"), "utf-8")
    rows = "icd,n\n" + "".join(f"{code},{count}\n" for code, count in counts.items())
    deaths = {"source": "register", "cause": "icd", "count": "n", "age": {"value": "70-74"}}
    keys = {"periods": [2020], "draws": 0, "life_table": "flat", "life_tables": {"flat": FLAT}}
    name = write_study(folder, rows, series={"deaths": deaths}, cause_list=cause_list, **keys)
    return dalyflow.estimate(dalyflow.load_study(folder / name))


def final_deaths(results, *names):
    return results.causes.set_index("cause")["final"][list(names)].tolist()


def test_the_page_s_own_list_and_rules_give_its_figures(folder):
    page = (PROJECT / "docs" / "own-cause-list.md").read_text("utf-8")
    key = yaml.safe_load(re.search(r"```yaml\n(cause_list:.*?)```", page, re.DOTALL)[1])["cause_list"]
    files = dict(zip(key.values(), re.findall(r"```csv\n(.*?)```", page, re.DOTALL), strict=True))
    counts = {code: count for count, code in re.findall(r"(\d+) (?:deaths )?from ([A-Z]\d\d)", page)}
    results = own_study(folder, files, counts, key)
    names = ("Cancer", "Heart disease", "Other diseases", "Injuries", "all")
    assert final_deaths(results, *names) == approx([45, 90, 15, 5, 155])
    assert "cause-list-holes" not in set(results.findings["code"])


def test_own_rules_replace_those_of_the_shipped_list(folder):
    files = {"rules.csv": f"name,icd10,targets / Unknown cause,R99,Stroke; {HEART}"}
    results = own_study(folder, files, {"I21": 30, "I63": 10, "C34": 10, "R99": 20}, {"ill_defined": "rules.csv"})
    assert final_deaths(results, HEART, "Stroke", LUNG) == approx([45, 15, 10])


def test_a_list_with_holes_says_which_codes_it_leaves_out(folder):
    files = {"list.csv": "name,icd10 / Cancer,C00-D48 / Others,A00-B99 D50-H95 J00-Y89"}
    results = own_study(folder, files, {"C34": 49, "J18": 49, "I21": 2}, "list.csv")
    assert "leaves out I00-I99." in results.findings.set_index("code")["message"]["cause-list-holes"]
    assert final_deaths(results, "Cancer", "Others") == approx([50, 50])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,,C00-C50 / B,,C40-C97", r'line 3: C40-C97 of "B" overlaps C00-C50 of "A".*Give C40-C50 to only one'),
        ("A,,C34 / B,,C34", r'line 3: C34 of "B" overlaps C34 of "A"'),
        ("A,B,C34 / B,A,I21", r'line 2: the parents form a cycle: "A" in "B" in "A". Give one'),
        ("Cancer,,C00-C97 / Lung,Canser,C34", r'line 3: the parent "Canser" is no cause of the list.*Cancer'),
        ("A,,C34 / A,,I21", r'line 3: the name "A" is taken'),
        ("A,,162", r'line 2: "162" cannot be read as ICD-10 codes'),
    ],
    ids=["crossing ranges", "equal ranges", "a cycle", "an unknown parent", "a name twice", "ICD-9"],
)
def test_a_faulty_list_stops_at_its_line(folder, rows, message):
    with refused(f"list.csv, {message}"):
        own_study(folder, {"list.csv": f"name,parent,icd10 / {rows}"}, {"C34": 1}, "list.csv")


def test_a_rule_with_an_unknown_target_stops_at_its_line(folder):
    files = {"rules.csv": "name,icd10,targets / Unknown cause,R99,Strok"}
    with refused('rules.csv, line 2: the target "Strok" is no cause of the list.*Stroke'):
        own_study(folder, files, {"C34": 1}, {"ill_defined": "rules.csv"})


# Drafts


def drafted(tmp_path, text):
    """The draft's keys, and the deaths that it gives."""
    (path := tmp_path / "deaths.csv").write_text(text.replace(" / ", "\n"), "utf-8")
    files = draft([path])
    (interpretation,) = files[0].interpretations
    return yaml.safe_load(as_yaml(files, tmp_path)), totals_in_words.by_year(interpretation)


def who_file(countries=(9999,)):
    """Format 02 has 1-4 in the third column and 85+ in the 23rd. Each filled cell of a code is 1."""
    rows = ["Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat," + ",".join(f"Deaths{n}" for n in range(1, 27))]
    for year, frmat, empty in ((2019, "02", (4, 5, 6, 24, 25)), (2020, "00", ())):
        for cause, count in (("AAA", 2), ("I219", 1), ("C349", 1)):
            cells = [count * (25 - len(empty)), *("" if n in empty else count for n in range(2, 27))]
            rows += [f"{each},,,{year},104,{cause},1,{frmat},{','.join(map(str, cells))}" for each in countries]
    return "\n".join(rows)


def test_init_reads_the_who_mortality_database_in_the_bands_that_its_formats_share(tmp_path):
    study, totals = drafted(tmp_path, who_file())
    wide = study["series"]["deaths"]["wide"]
    assert [wide[f"Deaths{n}"] for n in (2, 3, 6, 7, 22, 23, 25)] == ["0", "1-4", "1-4", "5-9", "80-84", "85+", "85+"]
    assert (totals, study["series"]["deaths"]["cause"]) == ("2019: 40; 2020: 50", "Cause")


def test_init_does_not_add_up_the_countries_of_the_who_mortality_database(tmp_path):
    study, _ = drafted(tmp_path, who_file(countries=(9998, 9999)))
    assert study["series"]["deaths"]["where"]["Country"] == "CHOOSE"


def test_numbered_age_groups_are_not_taken_for_years_of_age(tmp_path):
    with refused('"Deaths1" to "Deaths26" are numbered in a row'):
        read(tmp_path, who_file(), date="Year", cause="Cause", wide="Deaths*")


def test_init_asks_what_numbered_age_groups_stand_for(tmp_path):
    study, _ = drafted(tmp_path, "icd,a1,a2,a3,a4,a5,a6 / I21,15,1,2,3,4,5 / C34,20,2,3,4,5,6")
    assert study["series"]["deaths"]["wide"] == {f"a{n}": "CHOOSE" for n in range(1, 7)}


def test_init_takes_chapters_beside_their_codes_once(tmp_path):
    rows = "80+,C00-C97,90 / 80+,C34,60 / 80+,C16,30 / 80+,I20-I25,40 / 80+,I21,40"
    study, totals = drafted(tmp_path, f"age,code,deaths / {rows}")
    assert (study["series"]["deaths"]["cause"], study["cause_list"], totals) == ("code", "who-ghe", "130")


def test_init_takes_the_list_of_chapters_for_a_table_of_chapters(tmp_path):
    study, totals = drafted(tmp_path, "age,icd,deaths / 80+,C00-D48,90 / 80+,I00-I99,60 / 80+,J00-J99,20")
    assert (study["cause_list"], totals) == ("icd-10-chapters", "170")


def test_init_makes_a_part_of_each_column_of_codes_that_lies_in_no_other(tmp_path):
    study, totals = drafted(tmp_path, "age,C00-C97,C34,I20-I25 / 0-64,10,4,20 / 65+,30,9,40")
    assert ([part["count"] for part in study["series"]["deaths"]["parts"]], totals) == (["C00-C97", "I20-I25"], "100")


def test_init_leaves_out_a_band_that_is_the_sum_of_others(tmp_path):
    study, totals = drafted(tmp_path, "age,deaths / Y_LT15,1 / Y15-64,10 / Y_LT65,11 / Y_GE65,50 / TOTAL,61")
    assert (study["series"]["deaths"]["where"], totals) == ({"age": {"not": ["Y_LT65"]}}, "61")


def test_init_takes_the_underlying_cause_and_check_tells_about_it(folder):
    rows = [f"2020-12-31,{70 + n},{code},I50" for n, code in enumerate(["I21", "I25", "C34", "R99"])]
    (folder / "deaths.csv").write_text("\n".join(["date,age,underlying_cause,other_cause", *rows]))
    printed = cli("init", "deaths.csv")
    assert f"causes: 2 of the list who-ghe\n    {HEART}: 2\n    {LUNG}: 1\n  ill-defined: 1 (25.0%)" in printed


@pytest.mark.slow
def test_germany_s_workbooks_give_the_separately_computed_figures(shared):
    results = dalyflow.estimate(dalyflow.load_study(PROJECT / "examples" / "germany-causes.yaml").with_changes(draws=0))
    deaths = results.causes.set_index(["period", "cause"])
    ranks = results.cause_ranks.query("measure == 'yll' and sex == 'all' and age == 'all'").sort_values("rank")
    all_yll = results.burden.query("measure == 'yll' and metric == 'number' and sex == 'all' and age == 'all'")
    yll = all_yll.set_index(["period", "cause"])["value"]
    expected = {  # recorded, final, YLL
        ("2017", "all"): (932_272, 932_272, 14_548_529),
        ("2017", HEART): (125_614, 170_535, 2_252_883),
        ("2021", "all"): (1_023_700, 1_023_700, 15_650_000),
        ("2021", HEART): (121_170, 163_603, 2_146_637),
        ("2021", "COVID-19"): (72_167, 75_422, 1_108_108),
    }
    for key, figures in expected.items():
        found = (deaths["recorded"][key], deaths["final"][key], yll[key])
        assert found == approx(figures, rel=0.001 if key[0] == "2017" else 0.005), key
    assert deaths["recorded"]["2017", "all"] == approx(932_272, abs=1e-6)
    recorded = deaths["recorded"].unstack()
    assert (100 * recorded["Ill-defined causes"] / recorded["all"]).round(1).tolist() == [11.2, 10.9]
    dementias = "Alzheimer disease and other dementias"
    assert ranks.groupby("period", observed=True)["cause"].apply(lambda names: list(names[:5])).to_dict() == {
        "2017": [HEART, LUNG, "Stroke", "Chronic obstructive pulmonary disease", dementias],
        "2021": [HEART, "COVID-19", LUNG, "Stroke", dementias],
    }
