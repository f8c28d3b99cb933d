"""The report answers the clauses of the edition that the survey names."""

import pytest

import gravgis


@pytest.mark.parametrize(("edition", "clauses"), [(2018, ["4.3", "7.3", "8.2"]), (2000, ["3.2", "8.1", "3.3.4"])])
def test_the_report_cites_its_editions_clauses_on_datums_books_and_positions(tmp_path, edition, clauses):
    (tmp_path / "stations.csv").write_text("station,lon,lat,height_m,gravity_mgal\nA,108,34,400,979520\n")
    (tmp_path / "survey.toml").write_text(f'[anomalies]\nstations = "stations.csv"\nedition = {edition}\n')
    gravgis.run_survey(tmp_path / "survey.toml").write(tmp_path / "results")
    report = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert [clause for clause in clauses if f">GB/T 17944-{edition} {clause}<" not in report] == []
