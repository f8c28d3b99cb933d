<PAMDataset>
  <PAMRasterBand band="1">
    <Metadata>
      <MDI key="STATISTICS_APPROXIMATE">YES</MDI>
      <MDI key="STATISTICS_MAXIMUM">3207</MDI>
      <MDI key="STATISTICS_MEAN">882.41948717949</MDI>
      <MDI key="STATISTICS_MINIMUM">460</MDI>
      <MDI key="STATISTICS_STDDEV">472.69656958112</MDI>
      <MDI key="STATISTICS_VALID_PERCENT">100</MDI>
    </Metadata>
  </PAMRasterBand>
</PAMDataset>
