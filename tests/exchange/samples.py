"""Annotation files as people type them. All of ``SPELLINGS`` hold ``EXPECTED``."""

PLAIN = "onset,duration,description\n75.5,30,Augen geöffnet\n5430,90,sz\n"
EXPECTED = [(75.5, 30, "Augen geöffnet"), (5430, 90, "sz")]


def table(header, first, second):
    return f"{header};Label\n{first};Augen geöffnet\n{second};sz\n"


SPELLINGS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "doubled returns": PLAIN.replace("\n", "\r\r\n"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "aligned": PLAIN.replace(",", "    "),
    "single spaces": PLAIN.replace(",", " "),
    "decimal comma": PLAIN.replace(",", ";").replace(".", ","),
    "quoted comma": PLAIN.replace("75.5", '"75,5"'),
    "thousands": PLAIN.replace("5430", '"5,430"'),
    "German thousands": table("Beginn;Dauer", "75,5;30", "5.430;90"),
    "spaced thousands": table("Début;Durée", "75,5;30", "5\u202f430,0;90"),
    "Excel hint": "sep=,\n" + PLAIN,
    "title": "Seizure log, ward 3\nStart,22:30:00\n,,\n\n" + PLAIN + ",,\nTotal,120,\nPrinted by the ward\n",
    "repeated header": PLAIN.replace("5430", "ONSET,DURATION,DESCRIPTION\n5430"),
    "margin column": "".join(f",{line},\n" for line in PLAIN.splitlines()),
    "end": table("START TIME;End_Time", "75.5;105.5", "5430;5520"),
    "units in names": table("onset_ms;Length (min)", "75500;0.5", "5430000;1.5"),
    "units in cells": table("Onset;Duration", "1 min 15.5 s;30s", "1h30m30s;1:30"),
    "samples": table("Start (samples);Duration [s]", "19328;30", "1390080;90"),
    "clock over midnight": table("Start;End", "22:31:15.5;22:31:45.5", "0:00:30;00:02:00"),
    "dotted clock": table("Time;Duration", "22.31.15,5;30", "24.00.30;90"),
    "twelve hours": table("Start;End", "10:31:15.5 PM;10:31:45.5 pm", "12:00:30 a.m.;12:02 AM"),
    "elapsed": table("Elapsed time;Duration", "0:01:15.5;0:00:30", "1:30:30;0:01:30"),
    "ISO": table("Timestamp;Duration", "2024-03-05T22:31:15.5Z;30", "2024-03-06 00:00:30;90"),
    "day first": table("Start;Duration", "05/03/2024 22:31:15.5;30", "6.3.24 00:00:30;90"),
    "month first": table("Start;Duration", "3/5/2024 22:31:15.5;30", "3/6/2024 12:00:30 AM;90"),
    "month names": table("Start;Duration", "5 Mar 2024 22:31:15.5;30", "March 6, 2024 00:00:30;90"),
    "date column": table("Date;Start;End", "05-Mar-24;22:31:15.5;22:31:45.5", "06-Mar-24;00:00:30;00:02"),
    "day numbers": table("Day;Time;Duration", "1;22:31:15.5;30", "2;00:00:30;90"),
    "Unix time": table("Time;Duration", "1709677875.5;30", "1709683230;90"),
    "MNE without a date": table("onset;duration", "1970-01-01 00:01:15.500;30", "1970-01-01 01:30:30;90"),
    "words between tabs": "Onset\tDuration\tEvent Type\tDate Time\n75.5\t30\tAugen geöffnet\n5430\t90\tsz\n",
    "full-width digits": PLAIN.replace("75.5", "７５．５"),
    "total in a first column": table("Channel;Start;Duration", "C3;75.5;30", "C4;5430;90")
    + "Total;5505.5;120\n",
    "serial dates": table("Date;Time;Duration", "45356;22:31:15.5;30", "45357;00:00:30;90"),
    "a stray byte": "# déjà vu\n".encode() + PLAIN.encode("cp1252"),
    "no header": PLAIN.partition("\n")[2],
    "many recordings": table("File;Onset;Duration", "day.edf;1;2;x\nNIGHT.EDF;75.5;30", ";5430;90"),
}
SUMMARY = """File Name: chb02_16.edf
Number of Seizures in File: 0

File Name: chb02_16+.edf
File Start Time: 24:22:17
Number of Seizures in File: 1
Seizure 1 Start Time:  417 seconds
Seizure 1 End Time: 532 seconds
"""
SIENA = """Seizure n 1
File name: PNO6-1.edf
Registration start time: 22.30.00
Registration end time: 00.30.00
Start time: 2 3.00.10
End time: 23:01.10
Seizure n 2 (in sleep):
Seizure start time: 23.59.00 (CLINICAL ONSET); 23.59.30 (ELECTRIC ONSET)
Seizure end time: 00.00.40
"""
